import numpy as np
import pytest

from study_lib.pipeline.sharding import Machine, shards_by_round, share_of


@pytest.mark.parametrize(("shards", "cases"), [(1, 0), (3, 2), (3, 100), (7, 100_003)])
def test_shards_share_the_cases_out_evenly(shards, cases):
    shares = [share_of(shard, shards, cases) for shard in range(shards)]
    assert np.array_equal(np.sort(np.concatenate(shares)), np.arange(cases))
    assert max(map(len, shares)) <= 1.03 * cases / shards + 1


@pytest.mark.parametrize(("material", "jobs"), [("bilinear", 1), ("ramberg_osgood", 2)])
def test_only_slow_columns_are_worth_a_second_job(lab, material, jobs):
    lab.write_sweep(
        f"fixed: {{material: {material}}}\ngrid: {{length: {{from: 1, to: 9, count: 200000}}}}", "column"
    )
    assert shards_by_round(lab.study().sweeps["a"], Machine(cores=2), 100) == [jobs]
