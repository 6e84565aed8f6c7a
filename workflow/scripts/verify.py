import sys
from pathlib import Path

from phasepursuit._audit import planning, reference, verification
from phasepursuit._studies.plan import Plan

summaries, folder, home = snakemake.input.summaries, planning.kept_folder(), snakemake.params.home
moved = [line for path in summaries for line in reference.differences(path, folder)]
checked = f"All {len(summaries)} summaries match {folder}"
if snakemake.input.wf_trials:
    as_written = Plan({}, Path(home, "config"), Path(home))
    planning.add_audit(as_written)
    moved += verification.of_audit(as_written)
    checked += ", and so do a hundredth of the audit's trials and all its verdicts"
if moved:
    renewal = "`snakemake reference`, or one part of it, such as `reference_default`"
    verdict = f"{len(moved)} differences. If they are meant, run {renewal}."
else:
    verdict = f"{checked}."
Path(snakemake.log[0]).write_text("\n".join([*moved, verdict, ""]), encoding="utf-8")
print(verdict, file=sys.stderr)
sys.exit(bool(moved))
