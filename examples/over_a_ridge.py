"""The loss over one ridge, by several terrain models."""

import numpy as np

import rfcoverage as rf

step_m = 30
distance_m = np.arange(0, 10_001, step_m)
ground_m = 200 + 90 * np.exp(-(((distance_m - 6000) / 500) ** 2))
link = {"step_m": step_m, "frequency_mhz": 900, "tx_height_m": 30, "rx_height_m": 1.5}

for model in ("itm", "p1812", "p526"):
    print(f"{model}: {rf.profile_loss(model, ground_m, **link):.1f} dB")
hata_db = rf.profile_loss("hata", ground_m, **link, clutter="open", diffraction="knife-edge")
print(f"hata with a knife edge: {hata_db:.1f} dB")
