"""Few phases by a search in floats."""

from exactph.forms.finding import Finding
from exactph.forms.question import Question
from exactph.matching.effort import Effort


def searched(question: Question, known: Finding, effort: Effort) -> Finding:
    return Finding()
