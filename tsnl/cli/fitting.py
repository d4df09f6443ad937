"""The fit that the flags ask for, from the choice of a model to its results."""

from argparse import Namespace

from tsnl.cli.levels import choose_levels
from tsnl.cli.options import FAMILIES, Options
from tsnl.cli.selection import choose_model, choose_seasons, warn_of_seasons
from tsnl.cli.study import Study
from tsnl.results.results import Results

_DEFAULT_FORECASTER = "auto"


def settle_model(args: Namespace, options: Options) -> None:
    """Set `args.model` if a forecast leaves it open, and check the options against it."""
    if args.command == "forecast" and _leaves_all_open(args, options):
        args.model = _DEFAULT_FORECASTER
    options.check([args.model] if args.model else [], forecasts=args.command == "forecast")


def _leaves_all_open(args: Namespace, options: Options) -> bool:
    """Whether no flag names a model, an option of one, or a scale that only those have."""
    named = args.model or args.lags or len(options.given) > len(options.for_forecast)
    return not named and (args.scale == "levels" or args.transform not in (None, ["auto"]))


def fit_study(args: Namespace, options: Options, study: Study) -> Results:
    """Transform and fit. Each choice that is made is added to the notes of `study`."""
    if args.model is None:
        study.choose_transform(args.transform, seasonal=options.leaves_seasons_open)
        results = choose_model(study, choose_seasons(study, options))
    elif "transform" in FAMILIES[args.model].model_arguments:
        # It chooses its own scale and seasons, after any transformation that is asked for.
        asked = args.transform not in (None, ["auto"])
        study.choose_transform(args.transform if asked or study.codes else ["none"])
        own = {"transform": "none"} if args.transform == ["none"] else {}
        results = options.fit(args.model, study.endog, study.exog, **own)
        study.notes += results.summary().notes[len(results.notes) :][:1]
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
