"""A project built in code, its levels at two addresses, and a marker added to its web map."""

import folium
import geopandas as gpd

import rfcoverage as rf

sites = gpd.GeoDataFrame(
    {"id": ["north", "south"], "height_m": [30, 45], "azimuth_deg": [[90, 210, 330], None]},
    geometry=gpd.points_from_xy([7.92, 7.93], [5.07, 5.01]),
    crs="EPSG:4326",
)
project = rf.Project(
    sites,
    name="Two masts",
    grid={"resolution_m": 25},
    defaults={"frequency_mhz": 1800, "eirp_dbm": 58, "radius_km": 6},
)

print(
    rf.predict(project, {"place": ["school", "clinic"], "lat": [5.05, 5.02], "lon": [7.91, 7.95]})
)

result = rf.run(project, out="out/two-masts")
print("pixels above -90 dBm:", (result.read("rx_power") > -90).sum())

page = result.map()
folium.Marker([5.05, 7.91], tooltip="School").add_to(page)
page.save("out/two-masts-with-school.html")
