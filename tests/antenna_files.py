"""One lopsided antenna, written in each format."""

import numpy as np

PEAK_DEG, TILT_DEG = 20, 6


def horizontal_db(clockwise_deg):
    return np.minimum(12 * (((clockwise_deg - PEAK_DEG + 180) % 360 - 180) / 60) ** 2, 25).round(2)


def vertical_db(below_deg):
    return np.minimum(12 * (((below_deg - TILT_DEG + 180) % 360 - 180) / 10) ** 2, 30).round(2)


def rows(angles, values, separator=" ", places=2):
    return "".join(f"{angle:g}{separator}{values(angle):.{places}f}\n" for angle in angles)


def msi(gain="GAIN 15 dBi", h=horizontal_db, v=vertical_db, across=range(360), below=range(360)):
    return (
        f"NAME Panel\nFREQUENCY 900\n{gain}\nTILT ELECTRICAL\n"
        f"HORIZONTAL {len(across)}\n{rows(across, h)}VERTICAL {len(below)}\n{rows(below, v)}"
    )


def nsma_cut(plane, values, polarization="V/V", angles=range(-179, 181), places=2):
    return (
        f"PATCUT:,{plane}\nPOLARI:,{polarization}\nNUPOIN:,{len(angles)}\n"
        f"FSTLST:,{angles[0]},{angles[-1]}\n{rows(angles, values, ',', places)}"
    )


def nsma_cuts(level=lambda db: -db, polarization="V/V", h=horizontal_db, v=vertical_db, places=2):
    return [
        nsma_cut("H", lambda angle: level(h(angle)), polarization, places=places),
        nsma_cut("V", lambda angle: level(v(-angle)), polarization, places=places),
    ]


def nsma(cuts=None, units="DBI/DBR", by_mhz=None):
    by_mhz = by_mhz or {900: cuts or nsma_cuts()}
    body = "".join(f"PATFRE:,{f}\nNUMCUT:,{len(c)}\n{''.join(c)}" for f, c in by_mhz.items())
    return (
        "REVNUM:,NSMA WG16.99.050\nMODNUM:,Panel\nLOWFRQ:,800\nHGHFRQ:,1000\n"
        f"GUNITS:,{units}\nMDGAIN:,15\nNOFREQ:,{len(by_mhz)}\n{body}ENDFIL:,EOF\n"
    )


def ant(lines=720, h=horizontal_db, v=vertical_db):
    values = [*map(h, range(360)), *map(v, range(-90, 270))]
    return "".join(f"{-value:.2f}\n" for value in values[:lines])


def field(db):
    return 10 ** (-db / 20)


def az(rotation="0", h=horizontal_db):
    return f"{rotation}\n" + rows(range(360), lambda angle: field(h(angle)), "\t", 7)


def el(tilt="0\t0", v=vertical_db):
    return f"{tilt}\n" + rows(range(-10, 91), lambda angle: field(v(angle)), "\t", 7)


def all_files(h=horizontal_db, v=vertical_db):
    return {
        "a.msi": msi(h=h, v=v),
        "a.adf": nsma(nsma_cuts(h=h, v=v)),
        "a.ant": ant(h=h, v=v),
        "a.az": az(h=h),
        "a.el": el(v=v),
    }
