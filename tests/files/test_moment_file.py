"""Moment files, read by their labels."""

import pytest
from sympy import Rational as R
from sympy import sqrt

import exactph as ep
from exactph.errors import ExactPHError, LimitError
from exactph.files.moment_file import read_moments


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "moments.txt"
        path.write_text(content, encoding="utf-8")
        return read_moments(path, **options).raw

    return run


def numbers(text):
    return tuple(map(R, text.split()))


@pytest.mark.parametrize(
    "content",
    [
        "E(X) = 2\nVar(X) = 5",
        "mean,c2\n2,1.25",
        "variance: 5\nmean: 2",
        "Mean\t2\nSample Variance\t5",
        "mean = 2, scv = 5/4",
        "mean=2,var=5",
        "mean 2 var 5",
        "mean 2,0\nscv 1,25",
        "\u03bc = 2\n\u03c3\xb2 = 5",
        "mean;Squared coefficient of variation\n2;1,25",
        "E[X\xb2] 9\nE[X] 2",
        "m2,m1\n9,2",
        "m0,1\nm1,2\nm2,9",
        "mu_1 = 2\nmu_2 = 9",
        "mu'_1 = 2\nmu_2 = 5",
        "mean = 2\nmu_1 = 0\nmu_2 = 5",
        "First moment,2\nSecond central moment,5",
        "mean 2\nE[(X-mu)^2] 5",
        "kappa1 2\nkappa2 5",
        "f1 = 2\nf2 = 7",
        "r1 = 2\nr2 = 4.5",
        "mean = 2\nn2 = 2.25",
        "moment 1 2\nmoment 2 9",
        "2 # mean\n5 # variance",
        "2 mean\n5 variance",
        "# mean var\n2.0e+00 5.0e+00",
        "# mean, var\n2\n5",
        '{"mean": 2, "variance": 5}',
        '{\n  "mean": 2,\n  "variance": 5\n}',
        "{'mean': np.float64(2.0), 'var': np.float64(5.0)}",
        "c(mean = 2, var = 5)",
        "| statistic | value |\n|---|---|\n| mean | 2 |\n| var | 5 |",
        "mean (ms),2\nvariance (ms^2),5",
        "Service times\n\nmean,2\nvariance,5\nstd,2.236",
        "cumulants\n2\n5",
        "# factorial moments\n2\n7",
        "cumulants = [2, 5]",
        "order,cumulant\n2,5\n1,2",
    ],
)
def test_a_mean_of_2_and_a_variance_of_5(read, content):
    assert read(content) == (2, 9)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("mean = 2\nsigma = 5", {}, "2 29"),
        ("Mean 2\nStd. Dev. 5", {}, "2 29"),
        ("Mean Std. Dev.\n2 5", {}, "2 29"),
        ("mean,c2\n2,5", {}, "2 24"),
        ("mean,cv\n2,0.5", {}, "2 5"),
        ("n2 = 2.5\nn3 = 10", {}, "1 2.5 25"),
        ("n2 = 2.5\nn3 = 10", {"normalized": True, "mean": "2"}, "2 10 200"),
        ("2.5\n10", {"normalized": True}, "1 2.5 25"),
        ("k,value\n2,2.5\n3,10", {"normalized": True}, "1 2.5 25"),
        ("scv = 4", {"mean": "2"}, "2 20"),
        ("central moments\n0\n5", {"mean": "2"}, "2 9"),
        ("k,moment\n0,1\n1,2\n2,6\n3,24", {"column": "moment"}, "2 6 24"),
        ("k,moment\n0,1\n1,2\n2,6\n3,24", {}, "2 6 24"),
        ("n raw central\n1 2 0\n2 6 2", {"column": "central", "mean": "2"}, "2 6"),
        ("mean,scv,m3\n1,1,6", {}, "1 2 6"),
        ("m1 = 1\nm2 = 2\nskewness = 2\nexcess kurtosis = 6\nn5 = 5", {}, "1 2 6 24 120"),
        ("mean,sd,skew,Pearson kurtosis\n1,1,2,9.0", {}, "1 2 6 24"),
        ("mean,sd,skew,kurtosis\n2,1,0,-1", {}, "2 5 14 42"),
        ("mean,std\n[s],[s]\n2,3", {}, "2 13"),
        ("| **mean** | 2 |\n| **std** | 3 |", {}, "2 13"),
        ("mean m2\n2 120", {}, "2 120"),
        ("mean;2\nm2;1 200,5", {}, "2 1200.5"),
        ("m =\n\n   2   120\n", {}, "2 120"),
        ("V1,V2,V3\n1,2,6", {}, "1 2 6"),
        ("m1 = 1, m2 = 2, m3 = 6", {}, "1 2 6"),
        ("[1, 2, 6]", {}, "1 2 6"),
        ("Run 3\n\nvalue\n1,5\n2,25\n7", {}, "1.5 2.25 7"),
        ("1.234,5;2.000.000", {}, "1234.5 2000000"),
        # R: write.table, write.csv, print and summary
        ('"m1" "m2" "m3"\n"1" 2 6 24', {}, "2 6 24"),
        ('"","mean","sd"\n"1",2,3', {}, "2 13"),
        ('"x"\n"mean" 2\n"sd" 3', {}, "2 13"),
        ("> m\nmean   sd \n 2.0  3.0 \nskewness \n       0 \n", {}, "2 13 62"),
        ("  stat value\n1 mean     2\n2   sd     3", {}, "2 13"),
        ("     [,1] [,2] [,3]\n[1,]    2    6   24", {}, "2 6 24"),
        ("$mean\n[1] 2\n\n$var\n[1] 5\n", {}, "2 9"),
        ("[1]   1   2   6\n[4]  24 120", {}, "1 2 6 24 120"),
        ("   Min. 1st Qu.  Median    Mean 3rd Qu.    Max. \n 1.0 1.5 2.0 3.0 4.0 6.0", {}, "3"),
        ("       x      \n Min.   :1.0  \n 1st Qu.:1.5  \n Mean   :3.0  \n", {}, "3"),
        # pandas: describe, agg and to_csv
        (
            "count    3.0\nmean     3.0\nstd      2.5\nmin      1.0\n25%      1.5\n"
            "50%      2.0\n75%      4.0\nmax      6.0\nName: t, dtype: float64",
            {},
            "3 15.25",
        ),
        (",a,b\ncount,3.0,3.0\nmean,3.0,2.0\nstd,1.0,3.0\n25%,1.5,1.0", {"column": "b"}, "2 13"),
        ("        a    b\nmean  3.0  2.0\nvar   1.0  5.0", {"column": "b"}, "2 9"),
        (",0\nmean,1.0\nvar,1.0\nskew,2.0\nkurt,6.0", {}, "1 2 6 24"),
        ("        0\nmean  2.0\nvar   5.0", {}, "2 9"),
        ("   count  mean  std  min  25%\nt    3.0   2.0  3.0  1.0  1.5", {}, "2 13"),
        ("   mean  std\ng           \na   2.0  3.0", {}, "2 13"),
        ("0     2.0\n1     6.0\n2    24.0\ndtype: float64", {}, "2 6 24"),
        (",mean,var\n0,2.0,5.0", {}, "2 9"),
        (
            "DescribeResult(nobs=9, minmax=(0.1, 4.0), mean=1.0, variance=1.0, skewness=2.0, "
            "kurtosis=6.0)",
            {},
            "1 2 6 24",
        ),
        # MATLAB's command window
        (">> m\n\nm =\n\n     2     6    24\n\n>> ", {}, "2 6 24"),
        ("m =\n\n   1.0e+03 *\n\n    0.0020    0.0600    2.4000\n", {}, "2 60 2400"),
        ("m =\n\n   1.0e+03 *\n\n    0.0020\n    0.0600\n    2.4000\n", {}, "2 60 2400"),
        ("m =\n\n  Columns 1 through 2\n\n   1   2\n\n  Column 3\n\n   6\n", {}, "1 2 6"),
        ("m =\n  Columns 1 through 2\n   1   2\n  Columns 3 through 4\n   6  24\n", {}, "1 2 6 24"),
        ("mu =\n\n     2\n\n\nsigma =\n\n     3\n", {}, "2 13"),
        ("s = \n\n  struct with fields:\n\n    mean: 2\n     var: 5\n", {}, "2 9"),
        (
            "T =\n\n  1\xd72 table\n\n    Mean    Var\n    ____    ___\n\n     2       5\n",
            {},
            "2 9",
        ),
        # Excel's Descriptive Statistics
        (
            "Column1,\n,\nMean,1\nStandard Error,0.1\nMedian,0.7\nMode,#N/A\n"
            "Standard Deviation,1\nSample Variance,1\nKurtosis,6\nSkewness,2\nRange,5\n"
            "Minimum,0\nMaximum,5\nSum,100\nCount,100\nConfidence Level(95.0%),0.198\n",
            {},
            "1 2 6 24",
        ),
        ("t;\n;\nMean;2,5\nStandard Deviation;1,414213562\nSample Variance;2\n", {}, "2.5 8.25"),
    ],
)
def test_reads(read, content, options, expected):
    assert read(content, **options) == numbers(expected)


def test_a_skewness_gives_an_exact_root(read):
    assert read("mean 1\nvar 2\nskewness 3") == (1, 3, 7 + 6 * sqrt(2))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("mean = 2\nspread = 5", {}, "line 2: the label 'spread' is not understood"),
        ("mean,spread\n2,5", {}, "'spread' is not understood"),
        ("a,2\nb,5", {}, "'a' is not understood"),
        ("b1,b2,b3\n1,2,6", {}, "'b1' is not understood"),
        ("variance = [2, 5]", {}, "labels one number"),
        ("mean,std\ns,ms\n2,3", {}, "line [123]"),
        ("rate = 2", {}, "'rate' is not understood"),
        ("E[X] = 2\nE[X]^2 = 4", {}, r"'E\[X\]\^2' is not understood"),
        ("mean = 2\nmu_2 = 5", {}, "raw or a central"),
        ("mean,sd,skewness,kurtosis\n1,1,2,9", {}, "'Pearson kurtosis' if"),
        ("m1 = 2\nm2 = 9", {"normalized": True}, "'m2' is no normalized moment"),
        ("raw moments\n2\n9", {"normalized": True}, "leave out --normalized"),
        ("m1,1\nm3,6", {}, "'m3' needs moment 2"),
        ("var = 5", {}, "needs the mean.*--mean"),
        ("m0,2\nm1,2", {}, "'m0' is always 1"),
        ("mean = 2\nvar = 5\nm2 = 5", {}, "'m2' gives m2 = 5, but 'var' gives 9"),
        ("mean = 2\nn2 = 3", {"mean": "3"}, "'--mean' gives 3"),
        ("1\n2", {"mean": "3"}, "leave out --mean"),
        ("mean = 2\n5", {}, "has no label"),
        ("2\nvar = 5", {}, "has no label"),
        ("mean,2\nvar,\n", {}, "'var' is missing"),
        ("mean = 2\nvar = NaN", {}, "line 2.*var"),
        ("mean = 2 ms\nvar = 5", {}, "2 ms"),
        ("mean (s),2\nstd (ms),5", {}, "one unit"),
        ("mean,var\n2,5\n3,6", {}, "keep the one row"),
        ("mean,var\n1,5,3", {}, "more cells"),
        ("variance\n2\n5", {}, "keep the one row"),
        (",a,b\nmean,3,2\nvar,1,5", {}, r"--column: 2 \('a'\), 3 \('b'\)"),
        ("raw and central moments\n1\n2", {}, "leaves open"),
        ("k,variance\n1,2\n2,5", {}, "variance"),
        ("0,1\n1,2\n2,6", {"column": 2}, "order 0"),
        ("m =\n\n  1  2\n  3  4\n", {}, "--column"),
        ("count,3\nmax,5", {}, "no moments"),
    ],
)
def test_refuses(read, content, options, message):
    with pytest.raises(ExactPHError, match=message):
        read(content, **options)


def test_remarks_say_what_was_assumed(read):
    remarks = []
    read("count 9\nmean 1\nstd 1\nskew 2\nkurt 6", notify=remarks.append)
    assert remarks == ["passed over what is no moment: count", "read 'kurt' as excess kurtosis"]


@pytest.mark.parametrize("content", ["0,33333;0,22222;0,22222", "m3 .22222\nm2 .22222\nm1 .33333"])
def test_printed_digits_are_kept(tmp_path, content):
    (tmp_path / "m").write_text(content)
    assert ep.match(read_moments(tmp_path / "m"), tolerance="printed").order == 1


def test_an_excel_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [["Column1"], [], ["Mean", 2], ["Mode", "#N/A"], ["Sample Variance", 5]]:
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    assert read_moments(tmp_path / "m.xlsx") == (2, 9)


def test_limit_on_the_count(read):
    assert len(read("1\n" * 1023)) == 1023
    with pytest.raises(LimitError, match=r"line 1024.*--samples"):
        read("1\n" * 5000)
