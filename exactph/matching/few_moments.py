"""What the first two or three moments decide."""

from exactph.forms.finding import Finding
from exactph.forms.question import Question


def few_moments(question: Question) -> Finding:
    return Finding()
