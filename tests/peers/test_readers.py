"""HiGHS and SCIP solve what model-solve, which must be on the PATH, writes."""

import json
import subprocess
import tempfile
import unittest
from pathlib import Path

import highspy
import pyscipopt

AWKWARD = """NAME          awkward
OBJSENSE
    MAX
ROWS
 N  profit
 L  a range
 E  end
 G  1e5
COLUMNS
    M         'MARKER'                 'INTORG'
    low int   profit    -1             1e5       2
    free      profit    1              a range   1
    M         'MARKER'                 'INTEND'
    e1        profit    -0.3           a range   0.7
    e1        end       1
    inflow    profit    0.1            end       -3
    unused    profit    0
RHS
    rhs       a range   7.3            profit    -10
    rhs       1e5       -9
RANGES
    range     a range   0.1
BOUNDS
 MI b         low int
 UP b         low int   5
 PL b         free
 LO b         e1        -4
 UP b         e1        -1
 FR b         inflow
ENDATA
"""
QUADRATIC = "min\n -x - 3 y + [ 2 x^2 + 2 x * y + 4 y^2 ] / 2 + 4\nst\n x + y >= 1.5\nend\n"
DISC = "max\n x + y\nst\n disc: x + [ x^2 + x * y + y^2 ] <= 2\nend\n"


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


def by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


class OtherReaders(unittest.TestCase):
    def agree(self, name, text, readers):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, name)
            source.write_text(text)
            ours = json.loads(subprocess.run(["model-solve", source, "--json"], capture_output=True).stdout)
            for extension, reader in readers:
                with self.subTest(extension=extension, reader=reader.__name__):
                    copy = Path(folder, f"copy.{extension}")
                    subprocess.run(["model-solve", source, "--write", copy], capture_output=True, check=True)
                    self.assertAlmostEqual(reader(copy), ours["objective"], places=4)

    def test_linear_and_quadratic_objectives(self):
        readers = [("mps", by_highs), ("lp", by_highs), ("mps", by_scip), ("lp", by_scip), ("nl", by_scip)]
        self.agree("awkward.mps", AWKWARD, readers)
        self.agree("quadratic.lp", QUADRATIC, readers)

    def test_quadratic_rows(self):
        self.agree("disc.lp", DISC, [(extension, by_scip) for extension in ["mps", "lp", "nl"]])
