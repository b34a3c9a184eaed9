"""One small, sound input for each parser. The values are made up."""

import io
import json

import pyproj
import shapefile

from riskcalc import networks
from tests.core.intake.samples import zipped

TABLE = "# Title\nname;rate (kg/s);count;day;time;latitude;longitude;flag\nÅ;1,5;3;31.01.2024;2024-01-31T06:00+01:00;"
TABLE += '58°07.5\' N;2,5;ja\n"B; b";2 t/h;4;1 Feb 2024;45322,25;58,1;3 30 W;no\n'
ROW = {"name": "A", "rate": 1.5, "count": 3, "day": "2024-01-31", "time": 1706680800000, "flag": True}
GRID = [[*ROW, "latitude", "longitude"], [*ROW.values(), 58.1, 2.5]]
RING = [[2, 58], [3, 58], [3, 59], [2, 59], [2, 58]]
VALUES = ["1.234,5", "6.73 × 10⁻⁵", "12 kg/s", "3 t per day", "5 yr⁻¹", "40 °F", "58° 07′ 30″ N", "N 58°07.5'", "yes"]
VALUES += ["2024-01-31T06:00+01:00", "1/31/2024 6:00 PM", "January 31st, 2024", "45322.25", "202401310600", "12 %"]
BIF = b"""network N { property note = x; }
variable A { type discrete [ 2 ] { yes, no }; property label = "First"; }
variable B { type discrete [ 3 ] { low, mid, high }; }
probability ( A ) { table 0.25, 0.75; }
probability ( B | A ) { (yes) 0.1, 0.2, 0.7; default 0.5, 0.5, 0; }
"""
SERIES = [
    b"time,wind_speed (kn),wind_direction,lat,lon,hs\n2020-01-01T00:00Z,9,270,58,2,1\n2020-01-01T03:00Z,7,99,58,2,999\n"
    b"2020-01-01T06:00Z,0,,58,2,2\n",
    b"#YY  MM DD hh mm WDIR WSPD WVHT\n#yr  mo dy hr mn degT m/s m\n2019 08 01 00 00 231 1.6 99.00\n"
    b"2019 08 01 01 00 222 1.7 1.07\n",
    b"#wind LONGITUDE:1.32;LATITUDE:53.3\nyear,month,day,hour,wind_speed_20m,wind_direction_20m,uo,vo\n"
    b"2020,1,1,0,5,10,0.1,0.2\n2020,1,1,1,6,20,0.1,-0.2\n",
]
ACCIDENTS = (
    b"Unique_ID,Country,Year,Date,Time,Latitude,Longitude,Location,Acc_Type,Colli_Type,Pollution,Pollu_m3,Pollu_t,"
    b"Pollu_Type,Sh1_Type,Sh1Size_gt\nT1,Denmark,2016.0,2016-05-01,12:30,56.5,18.25,Open sea,Collision,with vessel,Yes,"
    b"0.5,1-2,diesel,Tanker,900\nT2,Sweden,2017,01.02.2017,,7658000,2031000,Port,Grounding,,No,,,,Cargo,12000\n"
)


def geojson(properties, kind="Point", coordinates=(2.5, 58.1), **more):
    feature = {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **more}).encode()


def zipped_shapefile():
    parts = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        for field in (("name", "C", 8), ("rate", "N", 8, 1), ("day", "D"), ("flag", "L")):
            writer.field(*field)
        writer.poly([RING[::-1]])
        writer.record("A", 1.5, "20240131", True)
    members = {f"a.{ending}": part.getvalue() for ending, part in parts.items() if ending != "shx"}
    return zipped(members | {"a.cpg": "1252", "a.prj": pyproj.CRS(4258).to_wkt("WKT1_ESRI")})


def network_files():
    return [BIF, *(networks.write(networks.read(BIF)[0], each) for each in networks.FORMATS)]


def adios():
    def measured(value, unit):
        return {"value": value, "unit": unit}

    at = {"ref_temp": measured(15, "C")}
    cuts = [{"vapor_temp": measured(at_c, "C"), "fraction": measured(at_c / 5, "%")} for at_c in (100, 200, 300)]
    sample = {
        "metadata": {"fraction_evaporated": measured(0, "%")},
        "physical_properties": {
            "densities": [at | {"density": measured(850, "kg/m^3")}],
            "kinematic_viscosities": [at | {"viscosity": measured(12, "cSt")}],
            "pour_point": {"measurement": {"min_value": 260, "max_value": 270, "unit": "K"}},
        },
        "distillation_data": {"type": "mass fraction", "cuts": cuts, "fraction_recovered": measured(1, "fraction")},
        "environmental_behavior": {"emulsions": [{"water_content": measured(70, "%"), "visual_stability": "Stable"}]},
    }
    metadata = {"name": "Made up", "API": 35, "product_type": "Crude Oil NOS", "reference": {"reference": "None"}}
    record = {"oil_id": "XX1", "adios_data_model_version": "0.12.0", "metadata": metadata, "sub_samples": [sample]}
    return json.dumps(record).encode()
