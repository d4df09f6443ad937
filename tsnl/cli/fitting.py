"""The fit that the flags ask for, from the choice of a model to its results."""

from argparse import Namespace
from itertools import compress

from tsnl.cli.levels import choose_levels
from tsnl.cli.options import FAMILIES, Options, chooses_its_scale
from tsnl.cli.scales import describe, transformation
from tsnl.cli.selection import choose_model, choose_seasons, warn_of_seasons
from tsnl.cli.study import Study, states_transform
from tsnl.models.auto.results import AutoResults
from tsnl.results.results import Results

_DEFAULT_FORECASTER = "auto"


def settle_model(args: Namespace, options: Options) -> None:
    """Set `args.model` if a forecast leaves it open, and check the options against it."""
    if args.command == "forecast" and _leaves_all_open(args, options):
        args.model = _DEFAULT_FORECASTER
    options.check([args.model] if args.model else [], forecasts=args.command == "forecast")


def _leaves_all_open(args: Namespace, options: Options) -> bool:
    """Whether no flag names a model, an option of one, or a scale that only those have."""
    named = args.model or args.lags or options.shape_a_model
    return not named and (args.scale == "levels" or states_transform(args))


def fit_study(args: Namespace, options: Options, study: Study) -> Results:
    """Transform and fit. Each choice that is made is added to the notes of `study`."""
    if args.model is None:
        study.choose_transform(args.transform, seasonal=options.leaves_seasons_open)
        results = choose_model(study, choose_seasons(study, options))
    elif chooses_its_scale(args.model):
        if study.transform_stated:
            study.choose_transform(args.transform)
        results = options.fit(args.model, study.endog, study.exog)
        # After any warnings, the summary's first note says what was chosen.
        study.notes.append(results.summary().notes[len(results.notes)])
    else:
        if FAMILIES[args.model].in_levels:
            choose_levels(study, options, args.model, args.transform)
        else:
            study.choose_transform(args.transform)
        warn_of_seasons(study, options, args.model)
        results = options.fit(args.model, study.endog, study.exog)
    # These keys are part of the saved format.
    results.attrs.update(transform=study.transform, levels=study.levels, choices=study.notes)
    return results


def transformation_of(results: Results) -> str:
    """What was done to the data before the fit, and by `Auto` within it."""
    before = describe(results.attrs.get("transform"))
    if not isinstance(results, AutoResults):
        return before
    steps = {
        name: ",".join(compress(("log", "diff"), chosen)) or "none"
        for name, *chosen in results.choices[["log", "difference"]].itertuples()
    }
    within = describe(transformation(steps))
    if within == "none":
        return before
    return ("" if before == "none" else f"{before}, then ") + f"{within} (within Auto)"
