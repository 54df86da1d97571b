from ._infer import assemble as assemble, infer as infer, prepared as prepared
from ._power import power as power
