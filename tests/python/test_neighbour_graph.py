"""KNeighborsTransformer beside scikit-learn's."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy import sparse
from sklearn import neighbors
from sklearn.cluster import DBSCAN
from sklearn.exceptions import NotFittedError
from sklearn.manifold import Isomap
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from hashbound import KNeighborsTransformer

POINTS, QUERIES = np.split(np.random.default_rng(1).normal(size=(220, 8)), [200])


def expect_same_graph(ours, theirs):
    assert (type(ours), ours.shape, ours.dtype) == (type(theirs), theirs.shape, theirs.dtype)
    assert ours.indptr.tolist() == theirs.indptr.tolist()
    assert ours.indices.tolist() == theirs.indices.tolist()
    np.testing.assert_allclose(ours.data, theirs.data, atol=1e-7)


@pytest.mark.parametrize("mode", ["distance", "connectivity"])
def test_it_passes_the_checks_of_scikit_learn(mode):
    results = check_estimator(KNeighborsTransformer(mode=mode), on_skip=None)
    assert sum(each["status"] == "passed" for each in results) >= 40


@pytest.mark.parametrize("metric", ["minkowski", "euclidean", "sqeuclidean", "cosine"])
@pytest.mark.parametrize("mode", ["distance", "connectivity"])
def test_it_gives_what_that_of_scikit_learn_gives(mode, metric):
    theirs = neighbors.KNeighborsTransformer(mode=mode, metric=metric, n_neighbors=4, n_jobs=-1)
    ours = KNeighborsTransformer(**theirs.get_params())
    expect_same_graph(ours.fit_transform(POINTS), theirs.fit_transform(POINTS))
    ours = pickle.loads(pickle.dumps(ours))
    with sklearn.config_context(sparse_interface="sparray"):
        expect_same_graph(ours.transform(QUERIES), theirs.transform(QUERIES))
    for asked in None, QUERIES:
        expect_same_graph(*(each.kneighbors_graph(asked, 7, mode) for each in (ours, theirs)))
        np.testing.assert_allclose(ours.kneighbors(asked), theirs.kneighbors(asked), atol=1e-7)
        assert (ours.kneighbors(asked, 2, False) == theirs.kneighbors(asked, 2, False)).all()
    assert [*ours.get_feature_names_out()] == [*theirs.get_feature_names_out()]
    assert (ours.n_samples_fit_, ours.effective_metric_) == (200, theirs.effective_metric_)


@pytest.mark.parametrize("metric", ["l2", "cosine", "dot"])
def test_no_point_is_its_own_neighbour_among_copies_either(metric):
    points = np.repeat(POINTS[:12], np.arange(1, 13), axis=0)
    fitted = KNeighborsTransformer(n_neighbors=3, metric=metric).fit(points)
    distances, rows = fitted.kneighbors()
    for own, point in enumerate(points):
        others = fitted.index_.nearest(point, 3, allowed=np.arange(len(points)) != own)
        assert (rows[own].tolist(), distances[own].tolist()) == (
            [*others.rows],
            [*others.distances],
        )
    assert not fitted.kneighbors_graph().diagonal().any()
    # Distances of 0 are stored, or the next step would take them for missing neighbours.
    assert np.diff(fitted.transform(points).indptr).tolist() == [4] * len(points)


def test_later_changes_to_the_points_and_zero_vectors_are_as_in_scikit_learn():
    points = POINTS.copy()
    points[:6] = 0
    ours = KNeighborsTransformer(metric="cosine").fit(points)
    theirs = neighbors.KNeighborsTransformer(metric="cosine").fit(points.copy())
    points *= np.arange(8)
    np.testing.assert_allclose(ours.kneighbors()[0], theirs.kneighbors()[0], atol=1e-7)


def test_it_drops_into_pipelines():
    points = np.concatenate([POINTS, POINTS[:20]])
    labels = (points[:, 0] > 0).astype(int)

    def results(kind):
        def before(step):
            return make_pipeline(kind(n_neighbors=30), step)

        classifier = before(neighbors.KNeighborsClassifier(metric="precomputed"))
        isomap = before(Isomap(n_neighbors=10, metric="precomputed", eigen_solver="dense"))
        return (
            classifier.fit(points, labels).predict_proba(QUERIES),
            before(DBSCAN(1.7, metric="precomputed")).fit_predict(points),
            np.abs(isomap.fit_transform(POINTS)),
        )

    both = map(results, [KNeighborsTransformer, neighbors.KNeighborsTransformer])
    for ours, theirs in zip(*both, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-6)


def test_what_it_cannot_do_is_refused():
    for options, cause in [
        ({"p": 1}, "needs p=2"),
        ({"metric": "manhattan"}, "metric must be one of"),
        ({"metric_params": {"w": [1]}}, "metric_params"),
        ({"mode": "rank"}, "mode must be one of"),
        ({"n_neighbors": 0}, "n_neighbors must be from 1"),
        ({"n_neighbors": 200}, "n_neighbors = 201 and n_samples_fit = 200"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"delta": 2}, "delta"),
    ]:
        with pytest.raises(ValueError, match=cause):
            KNeighborsTransformer(**options).fit_transform(POINTS)
    with pytest.raises(NotFittedError):
        KNeighborsTransformer().kneighbors()
    with pytest.raises(TypeError, match="dense"):
        KNeighborsTransformer().fit(sparse.csr_array(POINTS))
    frame = pd.DataFrame(POINTS, columns=list("abcdefgh"))
    with pytest.raises(ValueError, match="same order"):
        KNeighborsTransformer().fit(frame).transform(frame.iloc[:, ::-1])


def test_it_works_without_scikit_learn():
    script = """if True:
        import sys, numpy, hashbound
        sys.modules["sklearn"] = None
        graph = hashbound.KNeighborsTransformer(n_neighbors=1).fit_transform([[0], [1], [5]])
        print(graph.indices.tolist(), graph.data.tolist())
    """
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed == "[0, 1, 1, 0, 2, 1] [0.0, 1.0, 0.0, 1.0, 0.0, 4.0]\n"
