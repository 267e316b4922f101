"""Why a case failed: hypotheses, each tested against the points. Internal."""
