"""What the notebooks and their teacher need: checks, quizzes, explorers, release and grading.

Notebooks import ``use_course_style``, ``explore``, ``Quiz``, ``Question``, ``ask``, the checks in ``check``, and
``cases``, which draws a case study's data from a student's id.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
