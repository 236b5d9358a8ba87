from . import cases, check
from ._style import use_course_style
from .explorers import explore
from .quizzes import Question, Quiz, ask

__all__ = ["Question", "Quiz", "ask", "cases", "check", "explore", "use_course_style"]
