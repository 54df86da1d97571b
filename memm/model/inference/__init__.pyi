from ._assemble import Questions as Questions, assemble as assemble, questions_of as questions_of
from ._corrections import holm as holm
from ._infer import infer as infer, require_enough as require_enough
from ._power import power as power
from ._tables import FALSE_DISCOVERY_RATE as FALSE_DISCOVERY_RATE
