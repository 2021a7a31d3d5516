"""The names of the pages, tables and charts that a run writes, so that a later run can clear them all."""

from pathlib import Path

_SHARED_TABLES = ("stress_check", "walls", "notes")
_PLAN_TABLES = ("plan", "costs", "policies", "policy_costs", "policy_beta", "restrictions", "inspections")
PORT_TABLES = ("ranking", *_PLAN_TABLES, *_SHARED_TABLES)
BERTH_TABLES = ("curve", "blocks", "piles", *_SHARED_TABLES)
_PORT_CHARTS = ("threshold-years", "years-short", "policies")


def port_report_files(out: Path) -> list[Path]:
    """Every file that a port's report may have left in a folder."""
    names = [
        "report.html",
        "port.xlsx",
        *(f"port-{x}.csv" for x in PORT_TABLES),
        *(f"port-{x}.png" for x in _PORT_CHARTS),
    ]
    in_folders = (file for pattern in ("berths/*.html", "works/*-works.xlsx") for file in out.glob(pattern))
    return [*(out / name for name in names), *in_folders]


def berth_report_files(out: Path, stem: str) -> list[Path]:
    """Every file that one berth's report may have left in a folder."""
    return [out / f"{stem}{end}" for end in (".html", ".xlsx", "-beta.png", *(f"-{x}.csv" for x in BERTH_TABLES))]
