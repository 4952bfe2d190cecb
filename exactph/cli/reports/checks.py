"""What `verify` checked, as text or JSON."""

from exactph.arithmetic.text.display import brief, counted
from exactph.cli.reports.verdict import json_value
from exactph.files.model import json_text
from exactph.files.verdicts import AnyVerdict

_SHOWN_MOMENTS = 12


def report_checks(verdict: AnyVerdict, checks: list[tuple[str, bool]], as_json: bool) -> None:
    failed = sum(not held for _, held in checks)
    claim = None if failed else verdict._headline()
    if as_json:
        document = {
            "verified": not failed,
            "claim": claim,
            "moments": [json_value(moment, None) for moment in verdict.moments],
            "checks": [{"statement": statement, "holds": held} for statement, held in checks],
        }
        print(json_text(document))
        return
    if claim:
        shown = [brief(moment) for moment in verdict.moments[:_SHOWN_MOMENTS]]
        more = ["..."] * (len(verdict.moments) > _SHOWN_MOMENTS)
        print(f"{claim}\nThe moments are {', '.join(shown + more)}.")
    for statement, held in checks:
        print(f"  {'holds' if held else 'FAILS'}  {statement}")
    print(f"Not verified: {counted(failed, 'check')} failed." if failed else "Verified.")
