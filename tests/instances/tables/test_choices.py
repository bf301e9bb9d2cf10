"""Resources, several ends, prices of moves, yearly growth and shares."""

import openpyxl
import pytest

import vnfr_bench as vb

TABLES = {
    "sites": "site,slots\nA,0\nB,2\nC,0\nD,2\nE,0\n",
    "links": "from,to,latency,capacity\nA,B,1,99\nB,C,5,99\nB,E,2,99\nA,D,3,99\nD,C,3,99\n",
    "functions": "function,max_rate,install_cost\nnat,100,50\n",
    "chains": "chain,rate,source,destination,functions\nweb,10,A,C,nat@B\n",
}
CHAINS = "chain,rate,source,destination,functions"


@pytest.fixture
def tables(tmp_path):
    def write(**sheets):
        for name, text in (TABLES | sheets).items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return tmp_path

    return write


def sites_with(heading, cell):
    return f"site,slots,{heading}\nA,0\nB,2\nC,0\nD,2,{cell}\nE,0\n"


def functions_with(heading, cell):
    return f"function,max_rate,install_cost,{heading}\nnat,100,50,{cell}\n"


def chain_with(heading, cell):
    return f"{CHAINS},{heading}\nweb,10,A,C,nat@B,{cell}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("vCPU", "48", {"cores": 48}),
        ("CPU cores", "8 vCPUs", {"cores": 8}),
        ("Cores (free)", "0.5", {"cores": 0.5}),
        ("cpu", "500m", {"cores": 0.5}),
        ("RAM (GB)", "128", {"memory": 128}),
        ("Memory (TB)", "1.5", {"memory": 1536}),
        ("ram_mb", "16384", {"memory": 16}),
        ("Free memory in GiB", "64", {"memory": 64}),
        ("RAM (GB)", "2 Tb", {"memory": 2048}),
        ("Disk", "500", {"storage": 500}),
        ("Storage [TB]", "2", {"storage": 2000}),
        ("Disk space", "1 GiB", {"storage": 1.073741824}),
        ("RAM,RAM unit", "512,MB", {"memory": 0.5}),
        ("RAM (GB),unit", "8,M", {"memory": 8}),
        ("cores,memory,storage", ",4,", {"memory": 4}),
    ],
)
def test_resources_as_people_write_them(tables, heading, cell, expected):
    folder = tables(sites=sites_with(heading, cell), functions=functions_with(heading, cell))
    reading = vb.inspect_instance(folder)
    assert reading.instance.node["D"].resources == expected
    assert reading.instance.function["nat"].needs == expected
    assert reading.instance.node["B"].resources == {} and not reading.doubts


def test_a_row_of_units_counts(tables):
    folder = tables(sites=sites_with("RAM", "2").replace("\nA", "\n,,TB\nA"))
    assert vb.read_instance(folder).node["D"].resources == {"memory": 2048}


@pytest.mark.parametrize(
    ("cell", "loses"), [("", 0), ("unlimited", 0), ("8", 0), ("7", 1), ("0", 1)]
)
def test_an_empty_cell_is_no_limit_and_0_is_none(tables, cell, loses):
    folder = tables(sites=sites_with("vCPU", cell), functions=functions_with("cores", "8"))
    result = vb.solve(vb.read_instance(folder), "ilp", scheme="failure", shortage="shed")
    assert (result.loss > 0) == loses


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"sites": sites_with("RAM", "8")}, "no function needs, so it limits nothing: memory"),
        ({"functions": functions_with("vCPU", "8")}, "no site lists, so it limits nothing: cores"),
        ({"sites": sites_with("cores", "none")}, "no limit; write 0 for none: D"),
        ({"functions": functions_with("RAM", "n/a")}, "memory of 'n/a' is taken as 0: nat"),
        ({"sites": sites_with("Total cores", "8")}, "not read: sites.csv: Total cores"),
        ({"sites": sites_with("core", "yes")}, "not read: sites.csv: core (did you mean 'cores'?)"),
        ({"chains": chain_with("shared", "yes")}, "shared (did you mean 'shares'?)"),
        ({"chains": chain_with("yearly growth (%)", "0.25")}, "is 0.25%, not 25%: web"),
        ({"chains": chain_with("yearly_growth", "125%")}, "doubles every year: web: 125%"),
        ({"chains": f'{CHAINS}\nweb,1,"A, B","B, C",\n'}, "crosses no link today: web: B"),
        (
            {
                "sites": sites_with("cores", "8").replace("D,2", "D,"),
                "functions": functions_with("cores", "1"),
            },
            "no room for a new instance, whatever it has free: D",
        ),
    ],
)
def test_what_may_not_be_meant_is_doubted(tables, sheets, expected):
    [doubt] = vb.inspect_instance(tables(**sheets)).doubts
    assert doubt.endswith(expected)


def test_any_other_resource_has_rows_of_its_own(tables):
    rows = "resource,site,function,amount\ngpu,D,,2\ngpu,,nat,0.5\n"
    instance = vb.read_instance(tables(sites=sites_with("vCPU", "4"), further_resources=rows))
    assert instance.node["D"].resources == {"cores": 4, "gpu": 2}
    assert instance.function["nat"].needs == {"gpu": 0.5}


@pytest.mark.parametrize(
    ("cells", "path", "sources", "destinations"),
    [
        ('A,"C, E",nat@B,', "ABE", "", "C"),
        ('A,"C,e,C,",nat@B,A > B > C', "ABC", "", "E"),
        ("A; D,C,,", "DC", "A", ""),
        ('"D, A","C\nE",nat@B,', "ABE", "D", "C"),
    ],
)
def test_a_chain_runs_by_its_path_or_the_fastest_way(tables, cells, path, sources, destinations):
    [chain] = vb.read_instance(tables(chains=f"{CHAINS},path\nweb,10,{cells}\n")).chains
    assert chain.path == tuple(path)
    assert (chain.sources, chain.destinations) == (tuple(sources), tuple(destinations))


@pytest.mark.parametrize(
    ("name", "cell", "ends", "is_doubted"),
    [
        ("Paris, TX", "Paris, TX", {"Paris, TX"}, False),
        ("Paris, TX", "C, Paris, TX", {"Paris, TX", "C"}, False),
        ("Paris, TX", '""Paris, TX"", C', {"Paris, TX", "C"}, False),
        ("B, C", "B, C", {"B, C"}, True),
        ("B, C", '""B"", ""C""', {"B", "C"}, False),
    ],
)
def test_a_name_with_a_comma_is_still_one_site(tables, name, cell, ends, is_doubted):
    renamed = {sheet: TABLES[sheet].replace("E,", f'"{name}",') for sheet in ("sites", "links")}
    reading = vb.inspect_instance(tables(chains=f'{CHAINS}\nweb,1,A,"{cell}",\n', **renamed))
    assert set(reading.instance.chain["web"].ends) == ends
    assert bool(reading.doubts) == is_doubted


@pytest.mark.parametrize(
    ("heading", "cell", "field", "expected"),
    [
        ("move_cost", "", "move_cost", None),
        ("move_cost", "0", "move_cost", 0),
        ("Migration cost (k€)", "1.5", "move_cost", 1500),
        ("yearly_growth", "25%", "yearly_growth", 0.25),
        ("yearly_growth", "0.25", "yearly_growth", 0.25),
        ("yearly_growth", '"+0,7 %"', "yearly_growth", 0.007),
        ("CAGR", "-10%", "yearly_growth", -0.1),
        ("Annual growth (%)", "25", "yearly_growth", 0.25),
        ("yearly_growth", "25% p.a.", "yearly_growth", 0.25),
    ],
)
def test_prices_and_growth_as_people_write_them(tables, heading, cell, field, expected):
    [chain] = vb.read_instance(tables(chains=chain_with(heading, cell))).chains
    assert getattr(chain, field) == expected


@pytest.mark.parametrize("heading", ["yearly_growth", "yearly_growth (%)"])
def test_growth_in_a_cell_that_is_formatted_as_a_percentage(tables, tmp_path, heading):
    instance = vb.read_instance(tables(chains=chain_with("yearly_growth", "1%")))
    vb.write_tables(instance, path := tmp_path / "net.xlsx")
    workbook = openpyxl.load_workbook(path)
    head, cell = (row[-1] for row in workbook["chains"])
    head.value = heading
    cell.value = 0.25
    cell.number_format = "0%"
    workbook.save(path)
    assert vb.read_instance(path).chain["web"].yearly_growth == 0.25


@pytest.mark.parametrize("code", ['0.0"%"', r"0.0\%", '0.0" % a year"'])
def test_a_percent_sign_that_is_only_text_scales_nothing(tables, tmp_path, code):
    instance = vb.read_instance(tables(chains=chain_with("yearly_growth", "1%")))
    vb.write_tables(instance, path := tmp_path / "net.xlsx")
    workbook = openpyxl.load_workbook(path)
    _, cell = (row[-1] for row in workbook["chains"])
    cell.value = 0.5
    cell.number_format = code
    workbook.save(path)
    assert vb.read_instance(path).chain["web"].yearly_growth == 0.005


def test_shares_are_equal_chains_that_leave_todays_network_as_it_is(tables):
    rows = f"{CHAINS},move_cost,shares\nweb,10,A,C,nat@B,20,{{}}\nmail,5,A,C,nat@B > nat@D,,1\n"
    whole = vb.read_instance(tables(chains=rows.format("")))
    reading = vb.inspect_instance(tables(chains=rows.format(4)))
    split = reading.instance
    assert list(split.chain) == ["web #1", "web #2", "web #3", "web #4", "mail"]
    assert {(c.rate, c.move_cost, c.path) for c in split.chains[:4]} == {(2.5, 5, ("A", "B", "C"))}
    assert split.instances == whole.instances == {("B", "nat"): 2, ("D", "nat"): 1}
    assert (split.spare, split.arcs) == (whole.spare, whole.arcs)
    assert not reading.doubts


def test_a_row_in_deployed_goes_above_what_shares_assume(tables):
    chains = f"{CHAINS},shares\nweb,10,A,C,nat@B > nat@D,3\n"
    reading = vb.inspect_instance(tables(chains=chains, deployed="site,function,count\nB,nat,5\n"))
    assert reading.instance.instances == {("B", "nat"): 5, ("D", "nat"): 1}
    [doubt] = reading.doubts
    assert doubt.endswith("1 of nat at D")


def test_shares_fit_where_the_whole_chain_does_not(tables):
    links = "from,to,latency,bandwidth\nA,C,1,0\nA,B,1,5\nB,C,1,5\nA,D,1,5\nD,C,1,5\n"
    for count, status in [(1, "infeasible"), (2, "optimal")]:
        folder = tables(links=links, chains=f"{CHAINS},shares\nweb,10,A,C,,{count}\n")
        assert vb.solve(vb.read_instance(folder), "ilp", scheme="failure").status == status


FURTHER = "resource,site,function,amount\n"
MISTAKES = [
    ("sites", sites_with("RAM (GHz)", "8"), "row 1, column C: unknown unit 'GHz'; use MB, GB"),
    ("sites", sites_with("cores (used)", "8"), "row 1, column C: unknown unit 'used'"),
    ("sites", sites_with("vCPU", "-8"), "row 5, column C (cores): must be 0 or more"),
    ("sites", sites_with("vCPU", "8 GB"), "row 5, column C (cores): unknown unit 'GB'"),
    ("sites", "All sizes in TB\n" + sites_with("Disk", "8"), "a title mentions TB"),
    ("functions", functions_with("RAM", "unlimited"), "row 2, column D (memory): 'unlimited' is"),
    ("further_resources", FURTHER + "gpu,D,nat,1", "row 2, column B (site): name either a site"),
    ("further_resources", FURTHER + "gpu,,nta,1", "row 2, column C (function): unknown function"),
    ("further_resources", FURTHER + "gpu,D,,", "row 2, column D (amount): the cell is empty"),
    ("further_resources", FURTHER + "gpu,D,,1\ngpu,D,,2", "gpu of D is in row 2 already"),
    ("further_resources", FURTHER + "slots,D,,1", "row 2, column A (resource): slots have a"),
    ("chains", f'{CHAINS}\nweb,1,A,"C, X",', "row 2, column D (destination): unknown site 'X'"),
    ("chains", f'{CHAINS}\nweb,1,",",C,', "row 2, column C (source): it names no site"),
    ("chains", f'{CHAINS},path\nweb,1,A,"C, E",,A > B', "destination, 'C' or 'E', not at 'B'"),
    ("chains", chain_with("move_cost", "-1"), "row 2, column F (move_cost): must be 0 or more"),
    ("chains", chain_with("move_cost (EUR)", "$1"), "they need one currency"),
    ("chains", chain_with("yearly_growth", "25"), "row 2, column F (yearly_growth): 25 may be a"),
    ("chains", chain_with("yearly_growth", "1.25"), "1.25 may be a percentage or a factor"),
    ("chains", chain_with("yearly_growth", "1"), "1 may be a percentage or a factor"),
    ("chains", chain_with("yearly_growth", "2%/month"), "unknown unit '%/month'"),
    ("chains", chain_with("yearly_growth (factor)", "0.9"), "unknown unit 'factor'"),
    ("chains", chain_with("yearly_growth", "-100%"), "(yearly_growth): it is a share above -1"),
    ("chains", chain_with("shares", "0"), "row 2, column F (shares): must be a number of equal"),
    ("chains", chain_with("shares", "1000000"), "from 1 to 100, not 1000000"),
    ("chains", chain_with("shares", "2.5"), "row 2, column F (shares): must be a whole number"),
    ("chains", chain_with("shares", "2") + "web #2,1,A,C", "'web #2', as is the chain in row 3"),
]


@pytest.mark.parametrize(("sheet", "text", "expected"), MISTAKES, ids=[m[2] for m in MISTAKES])
def test_a_mistake_names_its_cell(tables, refusal, sheet, text, expected):
    message = refusal(vb.read_instance, tables(**{sheet: text}))
    assert f"{sheet}.csv" in message and expected in message


def test_the_template_shows_the_columns_and_leaves_them_empty(folder, rows_of, clean):
    assert rows_of(folder / "sites.csv")[0][-3:] == ["cores", "memory (GB)", "storage (GB)"]
    assert rows_of(folder / "functions.csv")[0][-3:] == ["cores", "memory (GB)", "storage (GB)"]
    assert rows_of(folder / "chains.csv")[0][-3:] == ["move_cost", "yearly_growth", "shares"]
    assert vb.instance_digest(clean) == "5343c883dec05f77"  # that of the template without them
