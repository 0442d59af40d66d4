"""The algorithms of design codes, on made-up sites in Italy."""

from contract import Case

SITES = """name,lon,lat,altitude,height,roughness_class,v_measured
Plain,9.2,45.4,110,8,C,22.5
Hills,11.9,43.4,600,12,B,27.0
Island,12.0,36.8,190,10,D,37.0
"""
TABLE = """name,zone,altitude,height,category,v_measured
Plain,1,110,8,III,22.5
Hills,3,600,12,IV,27.0
"""


def written(made, name, text):
    path = made.folder / f"code {name}.csv"
    path.write_text(text)
    return path


CASES = {
    "codewind": Case(
        "",
        "zone altitude coast_km roughness_class category height c_t c_r v_b v_r v_m c_e q_p rho code status",
        "Peak pressure (Pa), NTC 2018",
        "graduatedSymbol",
        lambda made: {"SITES": written(made, "sites", SITES)},
    ),
    "codesnow": Case(
        "SITES",
        "zone altitude q_sk status",
        "Snow load (kN/m²), Italy snow, Croce 2015",
        None,
        lambda made: {"SITES": written(made, "table", TABLE)},
    ),
    "returncriterion": Case(
        "STATIONS",
        "category v_m error best v_best error_best status",
        "Error (%) of Italy 1996",
        None,
        lambda made: {"STATIONS": written(made, "table", TABLE)},
    ),
}
