"""The comparison as one HTML page, with no script and nothing to fetch."""

import base64
import io
import warnings
from html import escape

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

import tsnl
from tsnl.base.errors import TsnlError, held_warnings
from tsnl.base.summary import Summary
from tsnl.cli.comparison import REFERENCE, Comparison, competitor
from tsnl.cli.levels import as_taken_by
from tsnl.cli.messages import in_flags
from tsnl.cli.options import FAMILIES
from tsnl.cli.verdict import ACCURACY, LINEARITY, POOLED, Verdict
from tsnl.results.results import fit_of

_MOST_PANELS = 6
_LONGEST_OPEN_TABLE = 30
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
  max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; line-height: 1.25 }
h3 { font-size: 1rem }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc }
.verdict { background: #eef5fa; border-left: 5px solid #0072b2; padding: .2rem 1.2rem }
.verdict strong { font-size: 1.25rem }
.tsnl-summary { overflow-x: auto }
.tsnl-summary h3:empty { display: none }
table { border-collapse: collapse; margin: .8rem 0; font-size: .9rem;
  font-variant-numeric: tabular-nums }
caption { text-align: left; font-style: italic }
th, td { padding: .15rem .7rem; vertical-align: top }
thead th { border-bottom: 1px solid #222 }
tbody th { font-weight: 500; white-space: nowrap }
tbody tr:nth-child(even) { background: #f5f5f5 }
figure { margin: 1.2rem 0; break-inside: avoid }
img { max-width: 100% }
summary { cursor: pointer; color: #005a8c; margin: .5rem 0 }
figcaption, .legend, footer { font-size: .875rem; color: #555 }
footer { margin-top: 2rem }
"""


def page(comparison: Comparison, verdict: Verdict) -> str:
    """The whole report."""
    study = comparison.study
    names = list(study.levels)
    subject = f"{len(names)} series" if study.system else names[0]
    title = escape(f"Forecasts of {subject}" + f" from {study.source}" * (study.source != subject))
    shown = names[:_MOST_PANELS]
    body = [
        f"<h1>{title}</h1>",
        f'<section class="verdict"><p><strong>{escape(verdict.headline)}</strong></p>',
        f"<p>{escape(' '.join(verdict.reasons))}</p></section>",
        *_section(verdict, POOLED),
        *_section(verdict, ACCURACY),
        _losses(comparison, shown),
        *_section(verdict, LINEARITY),
        "<h2>Forecasts from the end of the sample</h2>",
        *(_outlook(comparison, model, shown) for model in _charted(comparison, verdict)),
        "<h2>Design and data</h2>",
        Summary("", verdict.facts).as_html(),
        "<ul>",
        *(f"<li>{escape(note)}</li>" for note in verdict.notes),
        "</ul>",
        f"<footer>Made by tsnl {tsnl.__version__}.</footer>",
    ]
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{title}</title>",
        f"<style>{_STYLE}</style>",
    ]
    parts = ["<!DOCTYPE html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body]
    return "\n".join([*parts, "</body>", "</html>", ""])


def _section(verdict: Verdict, heading: str) -> list[str]:
    if heading not in verdict.tables:
        return []
    table = verdict.tables[heading]
    html = Summary("", tables={"": table}).as_html()
    if len(table) > _LONGEST_OPEN_TABLE:
        html = _folded(f"The table by series ({len(table):,} rows)", html)
    return [
        f"<h2>{heading}</h2>",
        html,
        f'<p class="legend">{escape(verdict.legends[heading])}</p>',
    ]


def _folded(heading: str, html: str) -> str:
    return f"<details><summary>{escape(heading)}</summary>\n{html}\n</details>"


def _charted(comparison: Comparison, verdict: Verdict) -> list[str]:
    if comparison.study.system:
        return [verdict.leader]
    return list(dict.fromkeys([REFERENCE, verdict.leader]))


def _losses(comparison: Comparison, shown: list[str]) -> str:
    figure = comparison.backtest.plot_loss_difference(REFERENCE, variables=shown)
    # A hopeless benchmark would flatten the lines that matter.
    for axes in figure.axes:
        lines = [pd.Series(line.get_ydata()).dropna() for line in axes.lines]
        lows = sorted(line.min() for line in lines if line.any())
        high = max(line.max() for line in lines if len(line))
        if lows and (reach := max(high, -lows[-1], -lows[len(lows) // 2])) > 0:
            axes.set_ylim(max(axes.get_ylim()[0], -3 * reach), high + 0.15 * reach)
    caption = (
        "A line rises while a model's one-step errors are smaller than those of ar. One that falls "
        "far behind leaves the chart."
    )
    return _figure(figure, caption + _first_of(comparison, shown))


def _outlook(comparison: Comparison, model: str, shown: list[str]) -> str:
    """The fan chart and the summary of `model`, fitted to the whole sample."""
    study, options = as_taken_by(comparison.study, model), comparison.options
    shown = shown if FAMILIES[model].takes_several else shown[:1]
    endog = study.endog if FAMILIES[model].takes_several else study.endog[shown[0]]
    try:
        with held_warnings() as held:
            fit = competitor(options, model)(endog, study.exog)
            future = study.future if fit_of(fit).sample.exog_names else None
            ahead = fit.get_forecast(comparison.chart_steps, future, rng=options.seed)
            if comparison.in_levels and study.transform is not None:
                ahead = ahead.back_transform(study.transform, study.levels)
            figure = ahead.plot(variables=shown)
    except TsnlError as error:
        cause = in_flags(str(error), {"pass exog": "Add them as later rows of the file"})
        return f"<p>{escape(f'There is no fan chart for {model}. {cause}')}</p>"
    role = "the benchmark" if model == REFERENCE else "the fitted rival with the least RMSE"
    caption = f"The forecast of {model}. The bands take the model and its estimates as known."
    caption += _first_of(comparison, shown) + "".join(f" {in_flags(str(doubt))}" for doubt in held)
    estimates = _folded(f"The estimates of {model}", fit.summary().as_html())
    return "\n".join([f"<h3>{model}, {role}</h3>", _figure(figure, caption), estimates])


def _first_of(comparison: Comparison, shown: list[str]) -> str:
    count = len(comparison.study.levels.columns)
    return f" Shown: the first {len(shown)} of {count} series." if len(shown) < count else ""


def _figure(figure: Figure, caption: str) -> str:
    """A picture inside the page. As an image, an SVG can run nothing."""
    buffer = io.BytesIO()
    with (
        plt.rc_context({"svg.hashsalt": "tsnl", "svg.fonttype": "none"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")  # The browser draws the text, in any script.
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    plt.close(figure)
    source = f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    text = escape(caption)
    return f'<figure><img src="{source}" alt="{text}"><figcaption>{text}</figcaption></figure>'
