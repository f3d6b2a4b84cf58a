"""nbgrader's settings for this course. The build copies this file to the course directory."""

import os
import sys
import sysconfig
from pathlib import Path

c = get_config()  # type: ignore[name-defined]  # noqa: F821
course = Path(__file__).resolve().parent
sys.path.insert(0, str(course))
# nbgrader runs the program alembic, which is not on the path unless the environment is activated.
if (scripts := sysconfig.get_path("scripts")) not in os.get_exec_path():
    os.environ["PATH"] = os.pathsep.join([scripts, *os.get_exec_path()])

from teaching.marking.restore import ANSWER_STUB  # noqa: E402

# A cell that takes longer is stopped and earns nothing. Allow more on a slow computer.
c.ExecuteSubmission.cell_seconds = 10
c.ExecuteSubmission.memory_gb = 4

c.CourseDirectory.root = str(course)
c.CourseDirectory.course_id = "spacecraft-reliability"
c.CourseDirectory.ignore = [".ipynb_checkpoints", "*.pyc", "__pycache__", "feedback", "*.earlier-*"]
c.Autograde.sanitize_preprocessors = [
    "teaching.marking.restore.Restore",
    "nbgrader.preprocessors.OverwriteCells",
]
c.Autograde.autograde_preprocessors = [
    "teaching.marking.execute.ExecuteSubmission",
    "nbgrader.preprocessors.LimitOutput",
    "nbgrader.preprocessors.SaveAutoGrades",
    "nbgrader.preprocessors.AssignLatePenalties",
]
c.GenerateFeedback.force = True  # or it would keep the pages of an earlier marking
c.ExportApp.plugin_class = "teaching.marking.export.ExportMarks"
# The usual stub raises an error, which would stop "Run All Cells" at the first unanswered question.
c.ClearSolutions.code_stub = {"python": ""}
c.ClearSolutions.text_stub = ANSWER_STUB
