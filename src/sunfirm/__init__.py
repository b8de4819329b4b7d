"""Size and dispatch hybrids of concentrating solar, PV, wind and storage.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sunfirm.core.version import VERSION as _VERSION
from sunfirm.results.views import VIEWS as _VIEWS

if TYPE_CHECKING:
    from sunfirm.core.errors import InputError as InputError
    from sunfirm.core.errors import NoPlanError as NoPlanError
    from sunfirm.core.errors import SunfirmError as SunfirmError
    from sunfirm.core.plan import State as State
    from sunfirm.operation.dispatch import dispatch as dispatch
    from sunfirm.operation.live import SetPoints as SetPoints
    from sunfirm.operation.live import control_step as control_step
    from sunfirm.optimiser.controls import Progress as Progress
    from sunfirm.report.figure_table import result_figures as result_figures
    from sunfirm.report.saving import save_result as save_result
    from sunfirm.report.workbook import save_workbook as save_workbook
    from sunfirm.results.folder import load_result as load_result
    from sunfirm.results.result import Result as Result
    from sunfirm.results.study_records import Assessment as Assessment
    from sunfirm.results.study_records import BreakEven as BreakEven
    from sunfirm.results.study_records import Screen as Screen
    from sunfirm.results.study_records import Sweep as Sweep
    from sunfirm.scenario.draft import Draft as Draft
    from sunfirm.scenario.key_guide import scenario_keys as scenario_keys
    from sunfirm.scenario.loading import example_names as example_names
    from sunfirm.scenario.loading import load_scenario as load_scenario
    from sunfirm.scenario.schema import Scenario as Scenario
    from sunfirm.site.preview import preview as preview
    from sunfirm.site.profile_export import profiles as profiles
    from sunfirm.sizing.design import design as design
    from sunfirm.sizing.export import export_mps as export_mps
    from sunfirm.studies.assessment.assess import assess as assess
    from sunfirm.studies.break_even import break_even as break_even
    from sunfirm.studies.screening.screen import screen as screen
    from sunfirm.studies.sweeps.sweep import sweep as sweep

# Imported on first use, so that `sunfirm --help` and the solver processes start at once.
_MODULE_OF = {
    "Assessment": "results.study_records",
    "BreakEven": "results.study_records",
    "Draft": "scenario.draft",
    "InputError": "core.errors",
    "NoPlanError": "core.errors",
    "Progress": "optimiser.controls",
    "Result": "results.result",
    "Scenario": "scenario.schema",
    "Screen": "results.study_records",
    "SetPoints": "operation.live",
    "State": "core.plan",
    "SunfirmError": "core.errors",
    "Sweep": "results.study_records",
    "assess": "studies.assessment.assess",
    "break_even": "studies.break_even",
    "control_step": "operation.live",
    "design": "sizing.design",
    "dispatch": "operation.dispatch",
    "example_names": "scenario.loading",
    "export_mps": "sizing.export",
    "load_result": "results.folder",
    "load_scenario": "scenario.loading",
    "preview": "site.preview",
    "profiles": "site.profile_export",
    "result_figures": "report.figure_table",
    "save_result": "report.saving",
    "save_workbook": "report.workbook",
    "scenario_keys": "scenario.key_guide",
    "screen": "studies.screening.screen",
    "sweep": "studies.sweeps.sweep",
}

__all__ = list(_MODULE_OF)
__version__ = _VERSION

_VIEWS["figures"] = lambda result: import_module("sunfirm.report.notebook").plotly_figures(result)
_VIEWS["html"] = lambda result: import_module("sunfirm.report.notebook").notebook_html(result)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'sunfirm' has no attribute {name!r}")
    return getattr(import_module(f"sunfirm.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
