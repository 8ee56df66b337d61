# What every rule uses to declare what it depends on.

from mortgagelab.errors import InputError
from mortgagelab.launcher.dependencies import code_listing, declare_settings, fingerprint
from mortgagelab.launcher.plan import MODEL_FILES
from mortgagelab.resources import LIBRARY, PROJECT

# The chapters that this run's inputs allow. Each stage adds its own, with their inputs.
CHAPTERS = {}
# The priority of the steps that find faults in a user's files.
FIRST = 10
# That of long steps and of what they need. Left to the end, they would keep the other cores idle.
EARLY = 5
SCRIPTS = {path.stem: path for path in (PROJECT / "workflow" / "scripts").rglob("*.py")}


def code(script, *modules):
    """A script and the library files that it imports, so that a change to one reruns the step."""
    return code_listing(SCRIPTS[script], *(LIBRARY / module for module in modules))


def settings(*sections):
    """The parts of the config that a step may read, and is rerun for."""
    return declare_settings(CONFIG, sections)


def chapter(name, sections=(), notices=[], folder=None, **inputs):
    """Add report/chapters/<name>.py to the report, with the notices of the steps behind it."""
    CHAPTERS[folder or name] = dict(module=name, inputs=inputs, sections=sections, notices=notices)


def needing_history(files, subject):
    with exit_on_input_error():
        if not PLAN.has_history:
            raise InputError(f"{subject} needs a tape that follows loans through time.")
    return list(files)
