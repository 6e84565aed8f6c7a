from phasepursuit._audit import sheets, table
from phasepursuit._audit.page.render import render
from phasepursuit._plots import markup
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job:
    findings, parts = job.settings["tables"]
    for name, rows in zip(
        (findings, parts), table.audit(snakemake.input[0], job.settings), strict=True
    ):
        with job.writing(name) as path:
            csv_files.write(path, rows, table.DIGITS)
    job.write_text(
        snakemake.output["md"], sheets.markdown(table.read(findings), job.settings["note"])
    )
    job.write_text(snakemake.output["html"], render(job.settings["page"]))
    versions = [["Package", "Version"], *map(list, job.recipe["versions"].items())]
    job.write_text(
        snakemake.output["versions"],
        markup.html_table("The software that computed these results.", versions),
    )
