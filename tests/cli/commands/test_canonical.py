import json

import exactph as ep

RING = ep.PH([1, 0, 0], [[-2, 2, 0], [0, -2, 2], [1, 0, -2]])


def test_a_form_is_printed_and_saved(cli):
    ep.save(RING, "model.json")
    result = cli("canonical model.json --form ph3 --save form.json --json")
    assert (result.status, json.loads(result.out)["form"]) == (0, "f2")
    assert ep.load("form.json").equivalent(RING)


def test_refusals(cli):
    ep.save(RING, "model.json")
    assert cli("canonical model.json").status == 3
    assert cli("canonical model.json --form jordan").status == 2


def test_the_other_ways_to_match(cli):
    near = json.loads(cli("match --normalized 2.5 10 34.16 52.23 --tolerance 1e-3 --json").out)
    assert near["order"] == 2
    assert "distance" in near
    moved = cli("match 1 1.2 2 --method telek_heindl --adjust")
    assert (moved.status, "m2 was moved from 6/5 to 3/2" in moved.out) == (0, True)
    assert "ADPH(1)" in cli("match 1 1 1 --family adph").out
