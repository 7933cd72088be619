"""Released paths and names that have moved. They still import, with a DeprecationWarning.

A module that has moved is in the table below. A name that the layers no longer have is in `_released`.
"""

import importlib
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# A released path, and where its module is now.
MOVED = {
    "app.cli.backfill": "app.cli.publishing.backfill",
    "app.cli.compare": "app.cli.on_files.compare",
    "app.cli.cra": "app.cli.on_files.cra",
    "app.cli.curve": "app.cli.on_files.curve",
    "app.cli.demo": "app.cli.publishing.demo",
    "app.cli.inputs": "app.cli.publishing.inputs",
    "app.cli.key": "app.cli.administering.key",
    "app.cli.releases": "app.cli.publishing.releases",
    "app.cli.series": "app.cli.on_files.series",
    "app.cli.serve": "app.cli.administering.serve",
    "app.cli.study": "app.cli.on_files.study",
    "app.cli.ufr": "app.cli.on_files.ufr",
    "app.cli.user": "app.cli.administering.user",
    "app.cli.value": "app.cli.on_files.value",
    "app.cli.verify": "app.cli.administering.verify",
    "app.web.access": "app.web.signed_in.access",
    "app.web.api": "app.web.public.api",
    "app.web.downloads": "app.web.public.downloads",
    "app.web.draft_exhibits": "app.web.signed_in.draft_exhibits",
    "app.web.drafts": "app.web.signed_in.drafts",
    "app.web.monitoring": "app.web.public.monitoring",
    "app.web.public_pages": "app.web.public.pages",
    "app.web.published_curves": "app.web.public.curve_exhibits",
    "app.web.review": "app.web.signed_in.queue",
    "app.web.sign_in": "app.web.signed_in.sign_in",
    "app.web.uploads": "app.web.signed_in.uploads",
    "core.curves.bond_buckets": "core.curves.wilson.bond_buckets",
    "core.curves.bootstrap": "core.curves.shared.bootstrap",
    "core.curves.canadian_ufr": "core.curves.fitted.canadian_ufr",
    "core.curves.constant_forward": "core.curves.bootstrapped.constant_forward",
    "core.curves.convexity": "core.curves.fitted.factors.convexity",
    "core.curves.decay_search": "core.curves.fitted.factors.decay_search",
    "core.curves.endogenous_ufr": "core.curves.wilson.endogenous_ufr",
    "core.curves.exponential_spline": "core.curves.fitted.exponential_spline",
    "core.curves.factor_fit": "core.curves.fitted.factors.fit",
    "core.curves.factor_history": "core.curves.fitted.factors.history",
    "core.curves.first_smoothing_point": "core.curves.bootstrapped.first_smoothing_point",
    "core.curves.fong_vasicek": "core.curves.short_rate_models.fong_vasicek.extension",
    "core.curves.fong_vasicek_estimation": "core.curves.short_rate_models.fong_vasicek.estimation",
    "core.curves.fong_vasicek_model": "core.curves.short_rate_models.fong_vasicek.model",
    "core.curves.least_squares": "core.curves.fitted.least_squares",
    "core.curves.method": "core.curves.shared.declaration",
    "core.curves.modified_nelson_siegel": "core.curves.fitted.modified_nelson_siegel",
    "core.curves.month_ends": "core.curves.shared.month_ends",
    "core.curves.nelson_siegel": "core.curves.fitted.nelson_siegel",
    "core.curves.remarks": "core.curves.shared.remarks",
    "core.curves.shocks": "core.curves.shared.shocks",
    "core.curves.short_rate": "core.curves.short_rate_models.yields",
    "core.curves.smith_wilson": "core.curves.wilson.smith_wilson",
    "core.curves.ufr_search": "core.curves.wilson.ufr_search",
    "core.curves.vasicek": "core.curves.short_rate_models.vasicek.extension",
    "core.curves.vasicek_estimation": "core.curves.short_rate_models.vasicek.estimation",
    "core.curves.vasicek_model": "core.curves.short_rate_models.vasicek.model",
    "core.review.changes": "core.review.checks.last_month",
    "core.series.build": "core.review.build",
    "core.studies.threshold_exhibits": "core.studies.threshold.exhibits",
    "core.studies.threshold_trials": "core.studies.threshold.trials",
    "flows.steps.accounts": "flows.steps.access.accounts",
    "flows.steps.agenda": "flows.steps.due.agenda",
    "flows.steps.announce": "flows.steps.background.notify",
    "flows.steps.attempts": "flows.steps.background.attempts",
    "flows.steps.build": "flows.steps.releases.build",
    "flows.steps.completeness": "flows.steps.due.completeness",
    "flows.steps.deadlines": "flows.steps.due.deadlines",
    "flows.steps.decide": "flows.steps.releases.decide",
    "flows.steps.drafts": "flows.steps.releases.drafts",
    "flows.steps.evaluate": "flows.steps.releases.evaluate",
    "flows.steps.inbox": "flows.steps.inputs.inbox",
    "flows.steps.ingest": "flows.steps.inputs.ingest",
    "flows.steps.jobs": "flows.steps.background.jobs",
    "flows.steps.keys": "flows.steps.releases.keys",
    "flows.steps.proposals": "flows.steps.due.proposals",
    "flows.steps.public_index": "flows.steps.releases.public_index",
    "flows.steps.publish": "flows.steps.releases.publish",
    "flows.steps.records": "flows.steps.releases.stored",
    "flows.steps.recovery": "flows.steps.releases.recovery",
    "flows.steps.revisit": "flows.steps.due.revisit",
    "flows.steps.schedule": "flows.steps.due.schedule",
    "flows.steps.sessions": "flows.steps.access.sessions",
    "flows.steps.survey": "flows.steps.due.survey",
    "flows.steps.verify": "flows.steps.verifying.whole_store",
    "flows.steps.verify_inputs": "flows.steps.verifying.input_files",
    "flows.steps.verify_public": "flows.steps.verifying.public_files",
    "flows.steps.verify_releases": "flows.steps.verifying.release_files",
    "infra.database.inputs": "infra.database.stored_inputs",
    "infra.database.published": "infra.database.public_releases",
    "infra.documents.exhibits": "infra.documents.report_sections.curves",
    "infra.documents.exhibits_inputs": "infra.documents.report_sections.market_data",
    "infra.documents.exhibits_method": "infra.documents.report_sections.methods",
    "infra.documents.exhibits_moves": "infra.documents.report_sections.moves",
    "infra.documents.exhibits_review": "infra.documents.report_sections.review",
    "infra.documents.exhibits_ufr": "infra.documents.report_sections.ufr",
    "infra.readers.body": "infra.readers.tables_to_rows.body",
    "infra.readers.cells": "infra.readers.cell_types",
    "infra.readers.cells_to_values.columns": "infra.readers.tables_to_rows.columns",
    "infra.readers.cells_to_values.conventions": "infra.readers.tables_to_rows.conventions",
    "infra.readers.conventions": "infra.readers.tables_to_rows.conventions",
    "infra.readers.dates": "infra.readers.cells_to_values.dates",
    "infra.readers.delimited": "infra.readers.bytes_to_cells.delimited",
    "infra.readers.doubts": "infra.readers.tables_to_rows.unit_doubts",
    "infra.readers.encoding": "infra.readers.bytes_to_cells.encoding",
    "infra.readers.figures": "infra.readers.cells_to_values.numerals",
    "infra.readers.grid": "infra.readers.bytes_to_cells.grid",
    "infra.readers.headers": "infra.readers.tables_to_rows.headers",
    "infra.readers.inputs": "infra.readers.read",
    "infra.readers.layouts": "infra.readers.kinds",
    "infra.readers.marks": "infra.readers.bytes_to_cells.workbooks.cell_formats",
    "infra.readers.marks_xls": "infra.readers.bytes_to_cells.workbooks.xls_cell_formats",
    "infra.readers.published": "infra.readers.publisher_layouts.spot_rates",
    "infra.readers.publishers": "infra.readers.publisher_layouts.market_downloads",
    "infra.readers.records": "infra.readers.tables_to_rows.keyed_rows",
    "infra.readers.table": "infra.readers.tables_to_rows.table",
    "infra.readers.values": "infra.readers.tables_to_rows.columns",
    "infra.readers.words": "infra.readers.cells_to_values.tenors_and_codes",
    "infra.readers.workbook": "infra.readers.bytes_to_cells.workbooks.sheets",
    "infra.readers.workbook_process": "infra.readers.bytes_to_cells.workbooks.child_process",
}
_ROOT = "longcurve."
_WRAPPERS = "longcurve._released."


class OldPaths:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if not _has_moved(name):
            return None
        spec = None if name.removeprefix(_ROOT) in MOVED else PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        spec.loader = _WithWrappers(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        new = _ROOT + MOVED[short] if (short := old.removeprefix(_ROOT)) in MOVED else _WRAPPERS + short
        warnings.warn(f"{old} has moved to {new}.", DeprecationWarning, stacklevel=_level_of_importer())
        # An import gives whatever stands in sys.modules once the module has run.
        sys.modules[old] = importlib.import_module(new)


class _WithWrappers(SourceFileLoader):
    """Loads a module that has lost some released names, which then come from `_released` on first use."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        wrappers = _WRAPPERS + self.name.removeprefix(_ROOT)

        def attribute(name: str) -> object:
            if name == "__all__" or not name.startswith("_"):
                kept = vars(importlib.import_module(wrappers))
                if name == "__all__":  # for `import *`
                    return [each for each in {**vars(module), **kept} if not each.startswith("_")]
                if name in kept:
                    message = f"{self.name}.{name} has moved to {wrappers}."
                    warnings.warn(message, DeprecationWarning, stacklevel=_level_of_importer())
                    return kept[name]
            raise AttributeError(f"module {self.name!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = attribute


def old_attributes(package: str) -> Callable[[str], ModuleType]:
    """A package's `__getattr__`, for programs that reach a moved module through it without importing it."""

    def attribute(name: str) -> ModuleType:
        if not _has_moved(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(f"{package}.{name}")

    return attribute


def _level_of_importer() -> int:
    """Python shows the warning only if it is laid at the user's own line."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("importlib", __name__)):
        level += not frame.f_code.co_filename.startswith("<frozen")  # `warn` passes over those by itself
        frame = frame.f_back
    return level


def _has_moved(name: str) -> bool:
    """The module, or some of its names."""
    if not name.startswith(_ROOT):
        return False
    short = name.removeprefix(_ROOT)
    folder = "/".join([__file__.removesuffix("_moved.py") + "_released", *short.split(".")[:-1]])
    wrappers = PathFinder.find_spec(name, [folder])
    return short in MOVED or (wrappers is not None and wrappers.submodule_search_locations is None)
