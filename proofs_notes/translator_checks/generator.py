"""Random functions over the classes of samples.py, drawn from a grammar.

The grammar knows nothing of the translator's rules. It shares containers, and changes them in loops
and in expressions, so the translator has to refuse those functions or get them right.
"""

import random
import re
import textwrap

OPENING = """\
def {name}(n: int, m: int, x: float, p: Item, q: Item, ps: list[Item]) -> list[Box]:
    a = filled(n, ps)
    b = filled(m, [q, p, *ps])
    c = b
    xs = [p, q]
    ys = list(ps)
    fuel = 0
"""
CLOSING = "return [a, b, c, Box(n, [p, q, *xs, *ys], [m, fuel])]"

RULES = {
    "box": "a; b; c",
    "index": "0; 0; 1; -1; -1; -2; <box>.note(0); <int> // 2",
    "int": "n; m; 0; 1; 2; -1; <box>.n; <box>.bag.size; <item>.seq; len(<list>); len(<box>.bag);"
    " (<int> + <int>); (<int> - <int>); (<int> * -2); (<int> // 2); max(<int>, <int>);"
    " <box>.note(<int>); <box>.note(<int>); <box>.bump(); <box>.ns[<index>]; b.table[<item>];"
    " b.xs.index(<item>); expiry(<item>)[1]",
    "float": "x; 0.0; <box>.x; (<float> + <int>); (<int> * <float>); (<int> / 2); (x / <int>)",
    "time": "<item>.t_del; <item>.t_arr; min(<new>.t_del for <old> in <list>)",
    "item": "p; q; p; q; <box>.seen(<item>); <list>[<index>]; b.links[<item>]; next(iter(<list>));"
    " max(<list>, key=expiry); min(<list>, key=lambda <new>: <box>.seen(<old>).t_del)",
    "named": "xs; ys; <box>.xs; <box>.xs",
    "list": "<named>; <named>; <fresh>",
    "fresh": "list(<list>); list(<box>.bag); [<item>, *<list>]; <list>[max(0, <index>):];"
    " [<new> for <old> in <list> if <old>.seq <order> <int>]; [<item> for <new> in <list>]",
    "order": "<; <=; ==; >=; >",
    "test": "<int> <order> <int>; <int> <order> <int>; <float> <order> <float>; <list>;"
    " <time> <order> <time>; <item> is <item>; <box>.maybe is not <item>; <box>.maybe is None;"
    " <item> in <box>.table; expiry(<item>) > expiry(<item>); not <box>.bag; not (<test>);"
    " (<test> and <test>); (<test> or <test>); all(<box>.seen(<new>) is not p for <old> in <list>)",
    "change": "<named>.append(<item>); <named>.insert(<index>, <item>); <named>.remove(<item>);"
    " del <named>[<index>]; del <named>[<index>:]; <box>.xs[<index>] = <item>;"
    " <box>.xs[:] = <fresh>; n = <box>.add(<item>)",
    "simple": "n = <int>; m -= <int>; x = <float>; p = <item>; q = <item>; c = <box>; xs = <fresh>;"
    " <box>.n += <int>; <box>.x = <float>; <box>.maybe = <item>; <box>.bag = <box>.bag;"
    " <box>.bag.size = <int>; <box>.xs = <fresh>; <change>; <change>; <change>; <change>; <change>;"
    " <box>.ns[<index>] = <box>.add(<item>); <box>.table[<item>] = <int>; m = b.table.pop(<item>);"
    " <box>.bag.keys[<item>] = None; del b.bag.keys[<item>]; del b.links[<item>];"
    " <box>.links = {<item>: <new> for <old> in <list>}; c = Box(<int>, <fresh>); <risky>; <risky>",
    "risky": "xs = c.xs\n<change>; a.xs = xs\n<change>; c = Box(0, ys)\n<change>;"
    " <box>.xs.insert(c.add(p), q); p = c.xs[-1 + 0 * <box>.add(<item>)]",
}
HEADS = [
    "if <test>:",
    "if <test>:",
    "for <new> in <list>:\n    q = <old>",
    "for <new> in <box>.bag:\n    p = <old>",
    "for <new> in reversed(range(<index>, 3)):\n    m = <old>",
    "while <test>:",
]
FUEL = "    fuel += 1\n    if fuel > 20:\n        break"


class Generator:
    def __init__(self, seed: int) -> None:
        self.rng, self.variables = random.Random(seed), 0

    def expand(self, template: str, depth: int = 0) -> str:
        """<new> is a fresh variable, and <old> is the same one again."""
        self.variables += 1
        template = re.sub("<new>|<old>", f"v{self.variables}", template)

        def choose(hole: re.Match[str]) -> str:
            choices = RULES[hole[1]].split("; ")
            if self.rng.random() < depth / 3:
                choices = [min(self.rng.choices(choices, k=4), key=lambda c: c.count("<"))]
            return self.expand(self.rng.choice(choices), depth + 1)

        return re.sub(r"<(\w+)>", choose, template)

    def block(self, depth: int, in_loop: bool) -> str:
        lines = []
        for _ in range(self.rng.randint(1, 2) if depth else 3):
            if self.rng.random() < 0.5 - depth / 6:
                head = self.expand(self.rng.choice(HEADS))
                loops = not head.startswith("if")
                lines += [head, FUEL] if loops else [head]
                lines.append(textwrap.indent(self.block(depth + 1, in_loop or loops), "    "))
                if not head.startswith("while") and self.rng.random() < 0.4:
                    lines += ["else:", textwrap.indent(self.block(depth + 1, in_loop), "    ")]
            else:
                lines.append(self.expand("<simple>"))
        if depth and self.rng.random() < 0.3:
            lines.append(self.rng.choice(["break", "continue", CLOSING]) if in_loop else CLOSING)
        return "\n".join(lines)

    def function(self, name: str) -> str:
        body = textwrap.indent(f"{self.block(0, False)}\n{CLOSING}\n", "    ")
        return OPENING.format(name=name) + body
