"""The CVXPY back end's solvers, and what happens without them."""

import sys

import numpy as np
import pytest

cvxpy, mosek = pytest.importorskip("cvxpy"), pytest.importorskip("mosek")
SolvingChain = cvxpy.reductions.solvers.solving_chain.SolvingChain

PROGRAMS = ["ls-fpp", "b-fpp", "phaselift", "phasecut"]


@pytest.fixture
def unlicensed(monkeypatch, tmp_path):
    monkeypatch.setenv("MOSEKLM_LICENSE_FILE", str(tmp_path / "absent.lic"))


@pytest.mark.usefixtures("unlicensed")
@pytest.mark.parametrize("method", PROGRAMS)
def test_an_installed_mosek_without_a_licence_breaks_nothing(case, method):
    assert cvxpy.MOSEK in cvxpy.installed_solvers()
    problem = case(10, 2)
    result = problem.solve(method, backend="cvxpy")
    assert result.converged
    np.testing.assert_allclose(result.x, problem.solve(method).x, atol=1e-3)


@pytest.mark.usefixtures("unlicensed")
@pytest.mark.parametrize("method", PROGRAMS)
def test_asking_for_mosek_without_a_licence_says_what_to_do(case, method):
    with pytest.raises(PermissionError, match=r"mosek\.com/license.*CLARABEL") as caught:
        case().solve(method, backend="cvxpy", solver="MOSEK")
    assert isinstance(caught.value.__cause__, mosek.Error)


def test_a_licensed_mosek_is_not_asked_for_its_licence_at_each_step(case, monkeypatch):
    """Clarabel stands in for it. Each new environment of MOSEK's would take a licence."""
    asked, environments, problem_data = [], [], cvxpy.Problem.get_problem_data

    def through_clarabel(program, solver, **options):
        asked.append(solver)
        return problem_data(program, "CLARABEL", **options)

    monkeypatch.setattr(cvxpy.Problem, "get_problem_data", through_clarabel)
    monkeypatch.setattr(mosek, "Env", lambda: environments.append(1))
    result = case().solve("ls-fpp", backend="cvxpy", solver="MOSEK", max_iter=3)
    assert (result.iterations, asked, environments) == (3, ["MOSEK"] * 3, [])


@pytest.fixture
def mosek_raises(monkeypatch):
    def raises(code):
        def optimize(task):
            raise mosek.Error(getattr(mosek.rescode, code), "as MOSEK words it")

        monkeypatch.setattr(mosek.Task, "optimize", optimize)

    return raises


@pytest.mark.parametrize("code", ["err_license_max", "err_license_expired", "err_size_license"])
def test_a_licence_that_fails_in_a_solve_says_what_to_do(case, mosek_raises, code):
    mosek_raises(code)
    with pytest.raises(PermissionError, match=f"{code}.*CLARABEL"):
        case(10, 2).solve("ls-fpp", backend="cvxpy", solver="MOSEK")


@pytest.mark.parametrize("method", PROGRAMS)
def test_any_other_error_of_moseks_is_reported_by_the_status(case, mosek_raises, method):
    mosek_raises("err_space")
    result = case(10, 2).solve(method, backend="cvxpy", solver="MOSEK")
    assert result.status == "failed"
    assert "as MOSEK words it" in result.message


def test_asking_for_mosek_when_it_is_not_installed_says_what_to_do(case, monkeypatch):
    monkeypatch.setitem(sys.modules, "mosek", None)
    with pytest.raises(ImportError, match="pip install mosek"):
        case().solve("ls-fpp", backend="cvxpy", solver="MOSEK")


@pytest.mark.parametrize("method", PROGRAMS)
def test_only_the_cvxpy_back_end_needs_cvxpy(case, monkeypatch, method):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    assert case().solve(method).converged
    with pytest.raises(ImportError, match="pip install cvxpy"):
        case().solve(method, backend="cvxpy")


@pytest.mark.parametrize("method", ["ls-fpp", "b-fpp", "phaselift"])
def test_scs_agrees(case, method):
    problem = case(10, 2)
    options = {"x0": problem.start, "max_iter": 1} if "fpp" in method else {}
    result = problem.solve(method, backend="cvxpy", solver="SCS", **options)
    np.testing.assert_allclose(result.x, problem.solve(method, **options).x, atol=1e-3)


@pytest.mark.parametrize("method", PROGRAMS)
def test_a_solver_that_gives_up_is_reported_by_the_status(case, monkeypatch, method):
    def give_up(*arguments, **options):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", give_up)
    result = case(10, 2).solve(method, backend="cvxpy")
    assert result.status == "failed"
    assert "backend='native'" in result.message


@pytest.mark.parametrize("method", ["ls-fpp", "b-fpp", "sparse-ls-fpp", "sparse-b-fpp"])
def test_a_pursuit_compiles_its_program_once(case, monkeypatch, method):
    compilations, apply = [], SolvingChain.apply

    def counted(chain, *arguments, **options):
        compilations.append(chain)
        return apply(chain, *arguments, **options)

    monkeypatch.setattr(SolvingChain, "apply", counted)
    options = {"dictionary": np.eye(4)} if method.startswith("sparse") else {}
    assert case().solve(method, backend="cvxpy", max_iter=3, **options).iterations == 3
    assert len(compilations) == 1
