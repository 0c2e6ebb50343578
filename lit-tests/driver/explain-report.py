# How semel explain presents a given optimisation record, and how the pages look to a browser.
# RUN: %python %s %t
from pathlib import Path

from browser import Browser
from harness import INPUTS, Case, main

RECORD = (INPUTS / "record.yaml").read_text()
MARKUP = "</code><script>document.title = 1</script><img src=x onerror=alert(1)> &amp; \"'"

TEXT = """\
flux.c:9: loop in sweep, void n::step<double>(): reused
  | for (int i = 1; i < n; i++)
  Each face's flux is computed once.
  operations for each iteration: 8 -> 5 (fadd 2 -> 1, fdiv 2 -> 1, load 2 -> 1, sqrt 2 -> 1, shuffle 0 -> 1)
  - line 10: fdiv(<b>, load) on <i>a
    computed at (i); from registers at (i-1)
  - line 10: fadd(load, load) on a
    computed at (i, j, k); from row buffer at (i, j-1, k) (i-1, j, k-1)
  not reused: regrouping the sum would change its rounding
  try: compile with -fassociative-math
  LLVM: vectorized loop (vectorization width: 4)

flux.c:18: loop in main: nothing reused
  | for (int i = 0; i < N; i++)
  why: no value is needed twice

Other passes
  flux.c:22 in <img src=x>: semel-gvn: removed 2 <u>loads

Values are reused in 1 of 2 innermost loops.
"""


class Report(Case):
    def test_text_and_json(self):
        self.copy("flux.c")
        env = self.recording(RECORD)
        self.assertEqual(self.ok("semel", "explain", "flux.c", env=env), TEXT)
        reused, declined = self.json("explain", "flux.c", env=env)["loops"]
        self.assertEqual((reused["line"], reused["reused"][0]["before"]["fdiv"]), (9, 2))
        self.assertEqual(reused["reused"][0]["parts"][0]["uses"], [[0, 0, 0], [-1, 0, 0]])
        self.assertEqual(declined["declined"],
                         [{"name": "NothingRepeats", "reason": "no value is needed twice", "advice": None}])

    def test_a_broken_record(self):
        self.copy("flux.c")
        self.fails("cannot read the optimisation record", "semel", "explain", "flux.c",
                   env=self.recording(RECORD[:200]))

    def check_page(self, browser, name):
        for width in 400, 1400:
            browser.open("page.html", width)
            self.assertLessEqual(browser.evaluate("document.documentElement.scrollWidth"), width)
        self.assertEqual(browser.texts("h1"), [name])
        self.assertEqual(browser.texts("script, img, u, i, figcaption b"), [])
        self.assertEqual(len(browser.seen("Network.requestWillBeSent")), 1)
        self.assertEqual(browser.seen("Log.entryAdded"), [])

    def test_pages(self):
        name = "<img src=x> & 'a'.c"
        source = (INPUTS / "flux.c").read_text() + f"// café {MARKUP}\n"
        self.write(name, source.replace("\n", "\r\n").encode("latin-1"))
        with Browser() as browser:
            env = self.recording(RECORD.replace("flux.c", f'"{name}"'))
            self.ok("semel", "explain", name, "--html", "page.html", "--", f"-DX={MARKUP}", env=env)
            self.check_page(browser, name)
            self.assertEqual(browser.texts(".line code"), source.splitlines())
            self.assertEqual(browser.texts("figcaption code"), ["fdiv(<b>, load)", "fadd(load, load)"])
            kinds = "computed", "reused", "read", "spared"
            marks = [len(browser.texts(f"figure:first-child .{kind}")) for kind in kinds]
            self.assertEqual(marks, [1, 1, 2, 1])
            left = "document.querySelector('figure .%s').getBoundingClientRect().left"
            self.assertLess(0, browser.evaluate(left % "reused"))
            self.assertLess(browser.evaluate(left % "reused"), browser.evaluate(left % "computed"))
            browser.evaluate("document.querySelector('#L18 a').click()")
            self.assertEqual(browser.texts(":target h3"), ["Line 18 in main"])

            options = ["--only", "semel", "--runs", "5", "--skip", "instructions", "--variant",
                       "a&amp;=sroa<modify-cfg>"]
            self.ok("semel", "compare", name, "--html", "page.html", *options)
            self.check_page(browser, name)
            self.assertEqual(browser.texts(".times tbody th")[2], "a&amp;sroa<modify-cfg>")
            self.assertIn("The outputs agree", browser.texts(".summary")[0])
            self.assertEqual(browser.evaluate("[...document.querySelectorAll('.bar')].map(bar => bar.offsetWidth > 0)"),
                             [True] * 3)
        self.assertNotIn("http:", Path("page.html").read_text())


main()
