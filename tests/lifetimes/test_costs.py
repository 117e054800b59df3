from kcenter_lifetimes.costs import sweeps


def test_bounds_shows_what_the_paper_claims(kcenter, tmp_path, monkeypatch):
    done = list(sweeps.sweeps())
    monkeypatch.setattr(sweeps, "sweeps", lambda: done)
    status, out, _ = kcenter("bounds", "--plot", "bounds.png")
    assert (status, "Every bound held" in out) == (0, True)
    assert (tmp_path / "bounds.png").read_bytes().startswith(b"\x89PNG")
    assert all(max(sweep.rows) >= 10 * min(sweep.rows) for sweep in done)

    def growth(title, parameter, column):
        rows = next(s.rows for s in done if (s.title, s.parameter) == (title, parameter))
        return rows[max(rows)][column].measured / rows[min(rows)][column].measured

    assert growth("Remark 3.1", "n", "with Reclustering") < 20  # n grows 16 times
    assert growth("Remark 3.1", "n", "without") > 150
    assert growth("(6+ε)", "n", "4.7 memory") < 1.1
    assert growth("(6+ε) on orphans", "H", "4.7 memory") > 16


def test_a_reading_above_its_bound_fails(kcenter, monkeypatch):
    broken = sweeps.Sweep("x", "n", {1: {"y": sweeps.Reading(2, 1)}})
    monkeypatch.setattr(sweeps, "sweeps", lambda: [broken])
    assert kcenter("bounds")[0] == 1
