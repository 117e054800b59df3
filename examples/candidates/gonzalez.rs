// A candidate for `kcenter check`: farthest-first centers in the plane, with no library.
// It declines every stream that is not Euclidean in two dimensions.
//
//   rustc -O -o gonzalez examples/candidates/gonzalez.rs
//   kcenter check --ratio 2 -- ./gonzalez

use std::io::BufRead;

struct Point { id: u64, x: f64, y: f64, t_del: i64 }

fn centers(points: &[Point], k: usize) -> Vec<u64> {
    let mut gaps = vec![f64::INFINITY; points.len()];
    let mut chosen = Vec::new();
    while chosen.len() < k {
        let uncovered = (0..points.len()).filter(|&i| gaps[i] > 0.0);
        let Some(i) = uncovered.max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])) else { break };
        chosen.push(points[i].id);
        for (gap, p) in gaps.iter_mut().zip(points) {
            *gap = gap.min((p.x - points[i].x).hypot(p.y - points[i].y));
        }
    }
    chosen
}

// Requests are flat and have no spaces, so a search for "key": finds each value, or a list's first.
fn values<'a>(line: &'a str, key: &str) -> impl Iterator<Item = &'a str> {
    let rest = line.split_once(&format!("\"{key}\":")).map_or("", |(_, rest)| rest);
    rest.split([',', '}']).map(|text| text.trim_matches(['"', '[', ']']))
}

fn get<T: std::str::FromStr>(line: &str, key: &str, index: usize) -> T {
    values(line, key).nth(index).and_then(|text| text.parse().ok()).expect(key)
}

fn main() {
    let (mut k, mut points) = (0, Vec::<Point>::new());
    let mut serving = false;
    for line in std::io::stdin().lock().lines().map_while(Result::ok) {
        let op: String = get(&line, "op", 0);
        if op == "init" {
            serving = line.contains(r#""metric":"euclidean""#) && line.contains(r#""dimension":2,"#);
            (k, points) = (get(&line, "k", 0), Vec::new());
        }
        match op.as_str() {
            "init" if serving => {}
            "update" if serving => {
                let (x, y) = (get(&line, "x", 0), get(&line, "x", 1));
                points.push(Point { id: get(&line, "id", 0), x, y, t_del: get(&line, "t_del", 0) });
            }
            "delete" if serving => {} // each query drops what has expired
            "query" if serving => {
                let t: i64 = get(&line, "t", 0);
                points.retain(|p| t < p.t_del);
                println!(r#"{{"centers":{:?}}}"#, centers(&points, k));
                continue;
            }
            _ => {
                println!(r#"{{"error":"unsupported"}}"#);
                continue;
            }
        }
        println!(r#"{{"ok":true}}"#);
    }
}
