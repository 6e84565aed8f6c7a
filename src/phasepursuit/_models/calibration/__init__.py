"""What is not known of the instrument. A new effect on the readings is a class and a line here."""

from phasepursuit._models.calibration.effect import Effect
from phasepursuit._models.calibration.filters import Blur, Shift
from phasepursuit._models.calibration.levels import Background, Gain, Response

# In the order in which the light meets them.
EFFECTS: dict[str, type[Effect]] = {
    effect.name: effect for effect in (Shift, Blur, Gain, Response, Background)
}
