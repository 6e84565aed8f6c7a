import re

import jupytext
from nbconvert import HTMLExporter
from nbconvert.preprocessors import ExecutePreprocessor

from phasepursuit._studies.job import running

with running(snakemake) as job:
    notebook = jupytext.read(job.settings["file"])
    ExecutePreprocessor(kernel_name="python3", record_timing=False).preprocess(notebook)
    page, _ = HTMLExporter().from_notebook_node(notebook)
    # The template's scripts come from the web, and these pages need none of them.
    job.write_text(snakemake.output[0], re.sub(r"(?s)<script.*?</script>", "", page))
