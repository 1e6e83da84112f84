"""Path loss against distance, with no map."""

import rfcoverage as rf

distances_km = [1, 2, 5, 10]
link = {"frequency_mhz": 900, "tx_height_m": 30, "rx_height_m": 1.5}

print("km:", distances_km)
print("free space:", rf.path_loss("free-space", distances_km, **link).round(1))
for clutter in ("open", "suburban", "urban"):
    print(f"hata, {clutter}:", rf.path_loss("hata", distances_km, **link, clutter=clutter).round(1))
