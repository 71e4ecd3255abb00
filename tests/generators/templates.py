"""Program text from templates, in which `<name>` is a hole for one of the forms listed under that name."""

import re

HOLE = re.compile(r"<([a-z]+)>")


def filled(template, holes, random):
    return HOLE.sub(lambda hole: filled(random.choice(holes[hole[1]]), holes, random), template)
