"""The parts lists and logs that a release read correctly are still read, with the same result."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.released

CASES = Path(__file__).parents[1] / "lifetime" / "logs" / "cases"
# Reads each file of a list in JSON, and prints the numbers that an analysis would rest on.
READ = """
import json, sys, warnings
from orbrel import faulttree, lifetime

warnings.simplefilter("ignore")
results = {}
for kind, path, options in json.loads(sys.argv[1]):
    if kind == "parts":
        tree = faulttree.read_parts(path, **options)
        results[path] = [float(tree.probability(time=time)) for time in (1, 7, 15)]
    else:
        data = lifetime.read_lifetimes(path, **options)
        try:
            law = lifetime.fit_weibull(data).law
        except ValueError:  # the first release fits columns only
            law = lifetime.fit_weibull(data.times, data.failed, entry=data.entry).law
        results[path] = [len(data), float(law.shape), float(law.scale)]
print(json.dumps(results))
"""

# All are illustrative. A bar stands for the end of a line.
LOGS = [
    ("hours,failed|120,1|340,1|560,0|800,1|950,0", {}),
    ("Time (h);Censored|120,5;no|340,25;no|560;yes|800;no", {}),
    ("Serial\tCycles\tStatus|A\t1200\tfailed|B\t3400\tfailed|C\t5600\tworking", {}),
    ("years|3.1|5.2|6.8|7.4", {"all_failed": True}),
    ("ч to failure,failed|120,1|340,1|560,0|800,1", {}),
    ("entry,age,failed|1,4,1|0,2,1|2,7,0|3,6,1", {}),
    ("Run,Code|120,X|340,X|560,Y", {"duration": "Run", "failed": "Code", "failure_values": ["X"]}),
    (
        "name,launch,end|A,2010-03-15,2016-05-20|B,2011-07-01,|C,2012-01-30,2021-11-02",
        {"as_of": "2025-01-01"},
    ),
    (
        "name,launch,end|A,01/03/2010,02/05/2016|B,01/07/2011,|C,03/01/2012,02/11/2021",
        {"as_of": "2025-01-01", "day_first": True},
    ),
]
# The first release misread or refused these, which have counts, intervals or two lists of ages.
LATER_LOGS = [
    *("count_floats", "count_blank_ones", "count_other_header", "count_thousands"),
    *("count_n_distinct", "inspection_intervals", "left_right_words", "type_right"),
    *("mode_with_blank_word", "two_lists", "two_lists_b", "start_end_miles"),
    *("life_table", "life_table_b", "life_table_c"),
]
PARTS_LISTS = [
    ("name,FIT|radio,1000|computer,500", {}),
    ("Part;Failure rate [FIT]|radio;1000,5|computer;500,25", {}),
    ("name,rate per year|radio,0.01|structure,0", {}),
    ("name,MTBF (h)|radio,1000000|computer,2500000", {}),
    ("name,units,required,FIT,dormancy|computer,2,1,5000,cold|wheel,4,3,250,hot", {}),
    ("name,units,required,FIT,FIT off|computer,2,1,5000,400", {}),
    ("name,units,required,FIT|computer,2,1,5000", {}),
    ("name,units,FIT|resistor,200,0.5", {"required": "all"}),
    ("name,units,FIT|computer,2,5000", {"required": 1, "dormancy": 0.1}),
    ("name,units,required,Weibull shape,Weibull scale (years),dormancy|cooler,2,1,3,12,0.1", {}),
    ("Thing,Lambda|radio,1000", {"name": "Thing", "rate": "Lambda", "rate_unit": "FIT"}),
    ("name,MTBF,Derating|radio,90,0.5", {"life_unit": "years", "ignore": ["Derating"]}),
]


def files_for(release, folder):
    later = release.commit != "2091ed9"
    typed = [("log", *case) for case in LOGS] + [("parts", *case) for case in PARTS_LISTS] * later
    files = []
    for place, (kind, text, options) in enumerate(typed):
        path = folder / f"{kind}-{place}.csv"
        path.write_text(text.replace("|", "\n"), encoding="utf-8")
        files.append((kind, str(path), options))
    if later:
        files += [("log", str(CASES / f"{name}.csv"), {}) for name in LATER_LOGS]
        files.append(("parts", str(release.folder / "src/orbrel/examples/parts.csv"), {}))
    return files


def test_a_file_gives_the_result_that_it_gave(release, tmp_path):
    files = json.dumps(files_for(release, tmp_path))
    then = json.loads(release.python("-c", READ, files))
    now = json.loads(subprocess.check_output([sys.executable, "-c", READ, files]))
    assert len(then) >= len(LOGS)
    for path, numbers in then.items():
        assert now[path] == pytest.approx(numbers, rel=1e-6), path
