"""Each study lists the runs that it always has, so that none that anybody has stored is orphaned."""

import hashlib

import pytest

from josephson.studies import STUDIES
from kernels.runs import keys

# At the scales paper, quick and tiny. The fast scale takes the automatic step.
DIGESTS = {
    "paper": ["1c1221038eed", "e69e8177ba51", "04b8ebecb3d3"],
    "tutorial": ["b80aace59af9", "b80aace59af9", "4072f969c807"],
    "pockets": ["03e139680073", "e5ef90bf9c56", "ba76d3a4ad7f"],
    "disorder": ["ef30a3708510", "372e76772806", "0f5579104c86"],
    "asymptote": ["76065cc594b9", "b4b03739b829", "0366741a784a"],
    "other_models": ["4031f95aad3f", "89772bc58e2a", "a4d666087a7b"],
    "literal": ["ecc5112d3912", "68ce066988f0", "13e51c3a0fac"],
    "power_law": ["5cea02574259", "bdcd33ba1672", "f8397f5b49d7"],
    "universality": ["c07aad921553", "508bf8fab13e", "1f68644c4870"],
    "degeneracy": ["8c310575bf87", "ebc77fc59476", "7750b45177f5"],
    "strong_limit": ["6dd6281f14f4", "3063fddcc49e", "24230935aa96"],
    "generality": ["b0ba6c081a03", "ad88de14d3a4", "dd566c794222"],
    "triplets": ["60b57d0053ad", "5559f162645f", "ed9dd7ac939a"],
    "klein_gordon": ["7910e343bd9b", "df641059cdf6", "36fc74768d5f"],
    "normal_form": ["38446059eaa0", "5f21279ffb71", "ed3ce4dd6fba"],
    "thermalization": ["d87a9ee30d01", "c05969c5c7c5", "9946269feac9"],
    "quartets": ["8739d52787b3", "5fa767c8e12d", "dffd6e49723f"],
    "other_lattices": ["251008e0f5a4", "03958cddb8cf", "d0d8f7d0dadd"],
    "open_array": ["5702cbc20c53", "ff12f7dc591e", "f54a927d73ac"],
    "own_system": ["e3b0c44298fc"] * 3,
    "real_array": ["e857793bad1c", "ada7c72c6a1d", "f704a16edb97"],
    "classics": ["b6e47368ec0b", "a7d79ed45261", "6ac1bcea3fc6"],
}


def digest(jobs):
    found = sorted(keys.key(job) for job in jobs)
    return hashlib.sha256(" ".join(found).encode()).hexdigest()[:12]


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_lists_the_same_runs(study):
    assert [digest(STUDIES[study][scale].jobs()) for scale in ("paper", "quick", "tiny")] == DIGESTS[study]
