"""What IPython shows, in a process of its own since it changes matplotlib's backend."""

import json
import subprocess
import sys

SHELL = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell

class Shell(InteractiveShell):
    def enable_gui(self, gui=None):
        pass

shell, shown = Shell.instance(), []
shell.enable_matplotlib("inline")
shell.display_formatter.active_types = shell.display_formatter.format_types

def show(data, *_, **__):
    shown[-1].append(data.get("text/html", list(data)))

shell.displayhook.write_format_data = shell.display_pub.publish = show
for cell in sys.argv[1:]:
    shown.append([])
    shell.run_cell(cell, store_history=True).raise_error()
print(json.dumps(shown), file=open("shown.json", "w"), flush=True)
"""
SETUP = """
import tsnl
data = tsnl.datasets.us_macro()[["unemp", "tbilrate"]]
var, ar = tsnl.VAR(data, 1).fit(), tsnl.AR(data["unemp"], 1).fit()
"""
TABLES = {
    "var": "L1.tbilrate",
    "ar.get_forecast(2)": "2010Q1",
    "var.get_forecast(2)": "tbilrate",
    "tsnl.backtest(ar.endog, {'AR': lambda y: tsnl.AR(y, 1)}, start=195)": "rmse",
    "var.identify()": "Impact",
    "var.connectedness()": "To others",
    "tsnl.table(ar)": "Observations",
}
PLOTS = ["ar.plot_fit()", "figure = ar.plot_fit()", "figure", "ar.plot_fit();"]


def test_results_show_a_table_and_a_plot_appears_once(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    command = [sys.executable, "-c", SHELL, SETUP, *TABLES, *PLOTS]
    subprocess.run(command, cwd=tmp_path, check=True)
    shown = json.loads((tmp_path / "shown.json").read_text())[1:]
    for (page,), words in zip(shown, TABLES.values(), strict=False):
        assert "<table>" in page
        assert words in page
    for outputs in shown[len(TABLES) :]:
        assert ["image/png" in kinds for kinds in outputs] == [True]
