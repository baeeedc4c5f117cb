"""Bands, cores and signal quality from Python."""

import importlib.util
import pickle

import fwdm
import pytest

LINKS = [("A", "B", 800), ("B", "C", 800), ("A", "C", 2400)]


@pytest.fixture
def banded():
    return fwdm.Instance.from_rows(
        LINKS, [("A", "C", 200)] * 6, bands=["C:8", "L:8"], gn_model=True, modulations="snr", launch_dbm={"L": -6}
    )


def test_an_instance_shows_its_bands_and_a_carrier_for_each(banded):
    assert banded.bands == (fwdm.Band("C", 0, 8, 191.3), fwdm.Band("L", 8, 8, 186.1))
    route = ["A", "B", "C"]
    assert banded.noise(route, "C") < banded.noise(route, "L")
    for carrier in banded.carriers(0, route):
        assert banded.noise(route, carrier.band) <= carrier.max_noise
    best = [min(one.width for one in banded.carriers(0, route) if one.band == band) for band in "CL"]
    assert best[0] < best[1]
    assert pickle.loads(pickle.dumps(banded)) == banded


def test_a_users_first_fit_keeps_to_each_carriers_band(banded):
    occupancy, bands = fwdm.Occupancy(banded), []
    for demand in banded.demands[:4]:
        offers = [(one, route) for route in banded.routes_of(demand) for one in banded.carriers(demand, route)]
        fits = [(occupancy.first_fit(route, one.width, band=one.band), one, route) for one, route in offers]
        first, carrier, route = min((fit for fit in fits if fit[0] is not None), key=lambda fit: fit[0] + fit[1].width)
        occupancy.place(carrier, route, first)
        bands.append(carrier.band)
    assert set(bands) == {"C", "L"}
    assert fwdm.verify(fwdm.read(banded, objective="traffic"), occupancy).valid


def test_a_rule_can_keep_lightpaths_out_of_a_band(banded):
    def only_in_l(program):
        program.require(sum(x.variable for x in program.route_variables if x.band == "C") <= 0)

    result = fwdm.solve(banded, objective="traffic", routes=2, extend=only_in_l)
    assert result.lightpaths and all(one["first_slot"] >= 8 for one in result.lightpaths)


def test_a_chosen_route_may_name_its_bands(banded):
    instance = banded.choose_routes(lambda demand, route: {"bands": "L"})
    assert {route.bands for route in instance.demands[0].routes} == {("L",)}
    assert {one.band for one in instance.carriers(0)} == {"L"}


def test_a_graph_keeps_its_noise(banded):
    again = fwdm.Instance.from_networkx(banded.to_networkx(), bands="C,L")
    assert again.noise(["A", "C"], "L") == banded.noise(["A", "C"], "L")


def test_a_policy_gets_each_route_once_for_each_band(banded):
    def l_first(arrival):
        for one in sorted(arrival.candidates, key=lambda one: one.band != "L"):
            assert all((slot >= 8) == (one.band == "L") for slot in one.free_starts())
            if one.free_starts():
                return one.at(one.free_starts()[0])
        return None

    simulation = fwdm.simulate(banded, policy=l_first, cores=2, load=6, warm_up=100, requests=300, runs=2, check=True)
    assert 0 < simulation.points[0].blocking < 1


def test_without_gnpy_the_message_says_what_to_install():
    assert importlib.util.find_spec("gnpy") is None, "GNPy belongs in an environment of its own"
    with pytest.raises(ImportError, match="pip install 'gnpy"):
        fwdm.gnpy.Network("network.json")
