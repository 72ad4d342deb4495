"""Whether the first row is a header: a guess that could lose it is never silent."""

import pytest

from tool import advised, build_refusal, run, table_of, write


def keys_of(text):
    return {line.split(",")[0] for line in text.splitlines()}


@pytest.mark.parametrize(
    "text",
    [
        "AB-17,Green jug\nAB-18,Tall jug\nAB-19,Bowl\n",
        "ada,admin\nbo,guest\n",
        "de,Germany\nfr,France\nit,Italy\n",
        "en,English\nde,German\n",
        "Mexico City,Mexico\nLima,Peru\n",
        "Product A,Category X\nProduct B,Category Y\n",
        "key1,value1\nkey2,value2\n",
        "host,alpha\nuser,bo\npassword,secret\n",
        "a,apple\nb,banana\n",
        "Ada,Oslo\nBo,NULL\n",
        "Ada,none,staff\nBo,3,staff\nCy,4,staff\n",
        "Ada,1990,2020\nBo,1985,2011\n",
        "aardvark\nabacus\nabbey\n",
        "only,row\n",
        "EGFR,receptor\nTP53,suppressor\nCDK4,kinase\n",
        "root,Administrator\nuser1,Ada\nuser2,Bo\n",
        "Ada,unknown\nBo,12\nCy,13\n",
        "name,Ada\nage,31\n",
        "host,localhost\nport,5432\nuser,ada\n",
        "".join(f"{a}{b}x,{a}y{b}\n" for a in "abcdefgh" for b in "abcdefgh"),
    ],
    ids=lambda text: text[:20],
)
@pytest.mark.parametrize("columns", [[], ["--key", "1"]])
def test_a_first_row_that_nothing_marks_is_not_lost_in_silence(text, columns):
    write("t.csv", text)
    assert table_of("t.csv", *columns, warning="--no-header").keys() < keys_of(text)
    assert table_of("t.csv", *columns, "--no-header").keys() == keys_of(text)
    assert b"header" not in run("build", "t.csv", "--skip", "0", "-o", "d.hbd").stderr
    assert b"--no-header" in run("digest", "t.csv", "--seed", "1").stderr


@pytest.mark.parametrize(
    "text",
    [
        "code,name\nde,Germany\nfr,France\n",
        "Country,Capital\nFrance,Paris\n",
        "First Name,Last Name\nAda,King\n",
        "geneSymbol,organism\nabc,mouse\n",
        "stop_id,stop_name\nnorth,Depot\n",
        "english,german\ncar,Auto\n",
        "Stadt,Land\nBonn,Deutschland\n",
        "Название,Город\nмост,Омск\n",
        "key,value\nkey1,value1\nname,Bo\n",
        "col1,col2\na1,b1\n",
        "a,b\nfoo,bar\n",
        "zork,quux\nfoo,17\n",
        "zork,quux\nfoo,A1\nbar,B2\n",
        "#,Creature\n1,Newt\n2,Toad\n",
        "#zork,quux\n1,Newt\n2,Toad\n",
        "# of legs,zork\n4,Newt\n",
        "country,2020,2021\nChad,16.6,17.2\n",
        "y,zork,quux\ny,1,2\nn,3,4\n",
        "domains\nexample.org\n",
        "zork,quux\n"
        + "".join(f"{a}{b},{'up' if a < b else 'down'}\n" for a in "abcdef" for b in "abcdef"),
    ],
    ids=lambda text: text[:20],
)
def test_an_ordinary_header_gets_no_warning(text):
    assert table_of(write("t.csv", text)).keys() == keys_of(text.split("\n", 1)[1])


@pytest.mark.parametrize(
    ("text", "advice", "keys"),
    [
        ("Nowhere,NW,\nAruba,AW,AA\nChad,TD,CD\n", "--no-header", "Nowhere Aruba Chad"),
        ("Ada,\nBo,x\nCy,y\n", "--no-header", "Ada Bo Cy"),
        ("Ada\nBo,1\nCy,2\n", "--no-header --short-rows", "Ada Bo Cy"),
        ("Ada,x\nBo,y,1\nCy,z\n", "--no-header --short-rows", "Ada Bo Cy"),
        ("Our staff\nBo,1\nCy,2\n", "--skip 1 --no-header", "Bo Cy"),
        ("Our staff\n\nBo,x\nCy,y\n", "--skip 2 --no-header", "Bo Cy"),
        ("Zork,Quux\nname,city\nBo,Oslo\n", "--skip 1", "Bo"),
        ("#written by export, v3\ncode,name\nde,Germany\n", "--comment '#'", "de"),
        ("#Version,3\ncode,name\nde,Germany\n", "--comment '#'", "de"),
        ("// a, b\ncode,name\nde,Germany\n", "--comment '//'", "de"),
        ("# made today\nword\nant\nbee\n", "--comment '#'", "ant bee"),
        ("len,wid\ng1,1,2\ng2,3,4\n", "--row-names", "g1 g2"),
        ("x\ng1,1\ng2,3\n", "--row-names", "g1 g2"),
    ],
)
def test_the_advice_about_a_header_leads_to_the_right_keys(text, advice, keys):
    assert advised(write("t.csv", text), advice).keys() == set(keys.split())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.tsv", "len\twid\ng1\t1\t2\ng2\t3\t4\n"),
        ("t.csv", "len\twid\ng1\t1\t2\ng2\t3\t4\n"),
        ("t.csv", '"len","wid"\n"g1",1,2\n"g2",3,4\n'),
    ],
)
def test_a_header_that_lacks_its_first_name_is_read_as_r_writes_it(name, text):
    assert table_of(write(name, text), warning="--row-names") == {"g1": "1,2", "g2": "3,4"}
    assert table_of(name, "--row-names", "--value", "len") == {"g1": "1", "g2": "3"}
    assert table_of(name, "--key", "wid", "--value", "1", warning="R") == {"2": "g1", "4": "g2"}
    assert run("same", name, write("pandas.csv", ",len,wid\ng2,3,4\ng1,1,2\n")).returncode == 0
    assert "--row-names" in build_refusal(name, "--row-names", "--no-header")


@pytest.mark.parametrize(
    "text",
    [
        "Made on\tMonday\nname\tlen\twid\ng1\t1\t2\n",
        "len\twid\ng1\t1\t2\ng1\t3\t4\n",
        "len\twid\ng1\t1\t2\ng2\t3\n",
    ],
)
def test_other_rows_of_one_more_cell_are_not_taken_for_the_work_of_r(text):
    assert "line " in build_refusal(write("t.tsv", text), "--duplicates", "first")


def test_a_header_that_comes_again_is_mentioned():
    part = "sku,price\n{},5\n"
    write("t.csv", part.format("A") + "\ufeff" + part.format("B"))
    assert "B" in table_of("t.csv", warning="line 3: taken as a row, though it repeats the header")


def test_one_comma_too_many_is_not_blamed_on_r():
    message = build_refusal(write("t.csv", "name,note\nAda,Hello,world\nBo,2\n"), "--key", "name")
    assert "--row-names" not in message
