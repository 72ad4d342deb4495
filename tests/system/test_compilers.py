"""What the headers do under other flags, and what the compilers say of a mistake."""

import re
import signal
import subprocess

import pytest

from tool import PROJECT

INCLUDE = PROJECT / "include"
HEADERS = sorted(x.relative_to(INCLUDE) for x in INCLUDE.rglob("*.hpp") if "detail" not in x.parts)

pytestmark = pytest.mark.parametrize("compiler", ["g++", "clang++"])


def errors_of(compiler: str, source: str, *flags: str) -> list[str]:
    """The headers count as the system's, as they do once installed, which hides warnings."""
    command = [compiler, *flags, "-isystem", str(INCLUDE), "-xc++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    errors = [line for line in done.stderr.splitlines() if "error:" in line]
    assert bool(errors) == bool(done.returncode), done.stderr
    return errors


@pytest.mark.parametrize("standard", ["c++11", "c++17"])
def test_an_older_standard_gets_one_error(compiler: str, standard: str) -> None:
    source = "#include <hashbound/hashbound.hpp>\nhashbound::cuckoo_map<int, int> m;"
    (error,) = errors_of(compiler, source, f"-std={standard}", "-fsyntax-only")
    assert "needs C++20: compile with -std=c++20" in error


def test_each_header_stops_before_any_code_of_its_own(compiler: str) -> None:
    """Preprocessing shows it, in a fraction of the time."""
    assert len(HEADERS) > 40
    for header in HEADERS:
        command = [compiler, "-std=c++17", "-E", f"-I{INCLUDE}", str(INCLUDE / header)]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.stderr.count("error:") == 1, header
        assert "needs C++20" in done.stderr, header
        if compiler == "g++":  # Clang's preprocessor runs on in silence.
            assert "namespace hashbound" not in done.stdout, header


def test_without_exceptions_a_mistake_is_printed_and_aborts(compiler: str) -> None:
    source = (PROJECT / "tests/system/without_exceptions.cpp").read_text()
    assert not errors_of(compiler, source, "-std=c++20", "-fno-exceptions", "-fno-rtti")
    subprocess.run("./a.out", check=True)
    for mistake, cause in {
        "absent": "the key is not in the map",
        "load": "the load must be positive",
        "size": "cannot be this large",
        "repeat": "element 1 repeats the key of element 0",
        "hash": "equal hash values",
    }.items():
        done = subprocess.run(["./a.out", mistake], capture_output=True, text=True)
        assert done.returncode == -signal.SIGABRT
        assert done.stderr.startswith("hashbound: ")
        assert cause in done.stderr


def test_without_exceptions_no_template_is_left_with_a_throw(compiler: str) -> None:
    command = [compiler, "-std=c++20", "-fno-exceptions", "-E", f"-I{INCLUDE}"]
    text = subprocess.check_output([*command, str(INCLUDE / "hashbound/hashbound.hpp")], text=True)
    ours = [part for part in text.split("\n# ") if str(INCLUDE) in part.partition("\n")[0]]
    assert any("cuckoo_map" in part for part in ours)
    assert not re.findall(r"\b(?:throw|try|catch)\b.*", "".join(ours))


def test_a_member_that_an_inherited_hash_fields_misses_is_refused(compiler: str) -> None:
    source = """
        #include <hashbound/hash/hash.hpp>
        struct point {
          int x, y;
          bool operator==(const point&) const = default;
          friend auto hash_fields(const point& p) { return std::tie(p.x, p.y); }
        };
        struct point3 : point {
          int z;
          bool operator==(const point3&) const = default;
        };
        auto value = hashbound::hash<std::vector<point3>>{}({});"""
    (error,) = errors_of(compiler, source, "-std=c++20", "-fsyntax-only")
    assert "inherits its hash_fields" in error


@pytest.mark.parametrize("include", ["-I", "-isystem"])
def test_a_member_that_equality_ignores_too_gets_a_warning(compiler: str, include: str) -> None:
    source = """
        #include <hashbound/hash/hash.hpp>
        #include <regex>
        struct point {
          int x, y;
          bool operator==(const point&) const = default;
          friend auto hash_fields(const point& p) { return std::tie(p.x, p.y); }
        };
        struct point3 : point { int z; };
        int main() {
          const hashbound::hash<point3> h{hashbound::seed{1}};
          return h({{1, 2}, 3}) == h({{1, 2}, 4}) && h({{1, 2}, 3}) != h({{1, 5}, 3}) ? 0 : 1;
        }"""
    strict = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"]
    command = [compiler, "-std=c++20", *strict, include, str(INCLUDE), "-xc++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True, check=True)
    (warning,) = [line for line in done.stderr.splitlines() if "warning:" in line]
    assert "inherits its hash_fields and its ==" in warning
    subprocess.run("./a.out", check=True)


def test_a_literal_key_gets_no_warning_of_the_loads_for_other_sizes(compiler: str) -> None:
    source = "#include <hashbound/hashbound.hpp>\n"
    calls = {"dictionary": ".find", "perfect_hash": "", "pairwise_hash": "", "universal_hash": ""}
    for size in 0, 3, 4, 7, 8, 15, 24, 25, 33, 255, 256:
        key = '"' + "k" * size + '"'
        for kind, call in calls.items():
            source += f"""
                auto one{size}(const hashbound::{kind}& of) {{ return of{call}({key}); }}
                auto either{size}(const hashbound::{kind}& of, bool first) {{
                  return of{call}(first ? {key} : "abc");
                }}"""
    flags = ["-std=c++20", "-O2", "-Wall", "-Wextra", "-Werror", f"-I{INCLUDE}"]
    subprocess.run([compiler, *flags, "-c", "-xc++", "-"], input=source, text=True, check=True)


def test_a_view_of_a_temporary_dictionary_gets_a_warning_from_clang(compiler: str) -> None:
    source = """
        #include <hashbound/dictionary/dictionary.hpp>
        using hashbound::dictionary;
        void use(std::optional<std::string_view>);
        void sound(const dictionary& kept) {
          use(dictionary::open("d").find("k"));
          if (dictionary::open("d").find("k")) use(kept.find(std::string{"k"}));
          const std::string copy{dictionary::open("d").find("k").value_or("")};
          const bool has = dictionary::open("d").find("k").has_value();
          const auto found = kept.find(std::string{"k"});
          for (const auto [key, value] : dictionary::open("d")) use(has ? found : value);
          use((kept.*&dictionary::find)("k"));
        }
        auto returned() { return dictionary::open("d").find("k"); }  // dangles
        void kept() {
          const auto value = dictionary::open("d").find("k");  // dangles
          const auto first = dictionary::open("d").begin();  // dangles
          use(value ? value : first->first);
        }"""
    command = [
        compiler,
        "-std=c++20",
        "-Wall",
        "-Wextra",
        "-fsyntax-only",
        "-isystem",
        str(INCLUDE),
    ]
    done = subprocess.run([*command, "-xc++", "-"], input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    warned = [int(line) for line in re.findall(r"<stdin>:(\d+):\d+: warning", done.stderr)]
    dangling = [at for at, line in enumerate(source.split("\n"), 1) if line.endswith("dangles")]
    assert warned == (dangling if compiler == "clang++" else [])


def test_a_reader_of_dictionaries_pays_for_no_heavy_header_but_that_of_paths(compiler: str) -> None:
    header = INCLUDE / "hashbound/dictionary/dictionary.hpp"
    needed = subprocess.check_output([compiler, "-std=c++20", "-M", f"-I{INCLUDE}", header])
    names = set(re.findall(r"/(\w+)\s", needed.decode()))
    assert "filesystem" in names
    assert not names & {"algorithm", "functional", "random", "ranges", "thread", "vector"}
