"""Every recipe, and the one call that runs any of them."""

from collections.abc import Mapping
from typing import Any

from analytics.training.comparison import Contender
from analytics.training.progress import Callback, Progress
from analytics.training.recipes import actidote, doshmanziari, shwetar, table
from analytics.training.recipes.recipe import Job, Option, Outcome, Recipe
from analytics.training.study import Study
from analytics.training.tables import FeatureTable
from ingestion.readers.common.notes import quoted
from ingestion.readers.errors import BadInput

__all__ = ["MAX_SEED", "RECIPES", "Option", "Outcome", "Recipe", "run"]

MAX_SEED = 2**31 - 1
RECIPES = {
    recipe.key: recipe
    for recipe in (
        actidote.CLASSIFIER,
        actidote.REGRESSION,
        doshmanziari.CLASSIFIER,
        doshmanziari.REGRESSION,
        shwetar.EQUATIONS,
        shwetar.INTENSITY,
        table.TABLE,
    )
}


def run(
    recipe_key: str,
    data: Study | FeatureTable,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    progress: Callback | None = None,
    name: str = "",
    beside: Mapping[str, Contender] | None = None,
) -> Outcome:
    """Trains and judges. `progress(fraction, text)` is called before every fit, and may raise to cancel.

    The model is called `name`. `beside` are more models for the recipe that scores the published equations.
    """
    if recipe_key not in RECIPES:
        raise BadInput(f"there is no recipe {quoted(recipe_key)}: choose from {', '.join(RECIPES)}")
    recipe, options = RECIPES[recipe_key], options or {}
    if isinstance(data, Study) != (recipe.takes == "study"):
        raise BadInput(f"the recipe '{recipe.title}' takes a {recipe.takes}: choose one, or another recipe")
    if not 0 <= seed <= MAX_SEED:
        raise BadInput(f"the seed {seed} is out of range: give one from 0 to {MAX_SEED}")
    checked = {each.name: each.checked(options.get(each.name, each.default)) for each in recipe.options}
    if unknown := options.keys() - checked.keys():
        raise BadInput(f"the recipe has no option {quoted(min(unknown))}: it has {', '.join(checked)}")
    outcome = recipe.cook(Job(recipe, data, checked, seed, Progress(progress), name or recipe.key, beside or {}))
    Progress(progress, start=1.0, text="Done").tell()
    return outcome
