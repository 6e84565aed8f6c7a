# What only the main Snakefile may do: hold the folder, take over the console and meet Ctrl-C.
import gc
import os
import sys

from phasepursuit._studies import stopping

stopping.hide_traceback_of_ctrl_c()
gc.set_threshold(100_000)  # the plan makes many objects and little garbage

from phasepursuit._studies import console, workspace
from phasepursuit._studies.config.reading import ConfigError

CONSOLE, STOPPER = console.Console(lambda: closing_words()), stopping.Stopper()
if workflow.is_main_process:
    console.attach(logger, STOPPER)
    asked = workflow.output_settings
    if not (asked.dryrun or asked.verbose or asked.printshellcmds):
        console.attach(logger, CONSOLE)


onstart:
    try:
        workspace.lock()
    except ConfigError as mistake:
        sys.exit(f"Error: {mistake}")
    STOPPER.listen()
    if workflow.local_exec and os.name == "posix":
        shell.prefix(stopping.JOB_PREFIX)


onsuccess:
    CONSOLE.finish("done", log[0])


onerror:
    workspace.remove_partial_files()
    CONSOLE.finish("stopped" if STOPPER.signal else "failed", log[0])
    if STOPPER.signal:
        STOPPER.exit()
