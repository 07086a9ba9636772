"""psacert plan"""

from psacert.api.arguments import ConstraintArguments, Placement, PlanArguments, ReadArguments
from psacert.cli import options, plan_report
from psacert.cli.command import Option, command
from psacert.cli.console import Console, Input


@command(
    options.GRAPHS,
    Option("-o --output", "PLAN", "Save the plan, for 'encode --plan'."),
    options.switch("--compare", "Put all methods side by side."),
    Option("--plot", "FILE", "Draw the forecast: .png, .svg or .pdf.", options.OUTPUT),
    options.constraints(*options.PLAN_CONSTRAINTS),
    options.PLANNING,
    options.READ_OPTIONS,
    options.GRAPH_PLACEMENT,
    options.THREADS,
    options.FORCE,
    options.JSON,
    options.QUIET,
    examples=["graph.edges --compare", "graph.edges --zones --plot forecast.png"],
    memory_advice=options.ENCODING_MEMORY_ADVICE,
)
def plan(
    console: Console,
    graphs: list[Input],
    output: str | None,
    compare: bool,
    plot: str | None,
    constraints: ConstraintArguments,
    planning: PlanArguments,
    reading: ReadArguments,
    placement: Placement,
) -> None:
    """Forecast whether a graph compresses, without sampling."""
    from psacert.api.compare import compare_with_plan
    from psacert.api.dump import dump
    from psacert.api.encode import prepare_encoder
    from psacert.api.forecast import forecast
    from psacert.api.plot_forecast import plot_forecast

    target = None if output is None else console.check_output(output, binary=True)
    console.check_plot(plot)
    force = console.options.force
    with (
        console.work(),
        prepare_encoder(graphs, reading, planning, constraints, placement) as encoder,
    ):
        graph, made, coding = encoder.graph, encoder.require_plan(), encoder.coding
        report = forecast(graph, made, coding=coding) | {"output": output}
        if compare:
            palette = constraints.palette if constraints.colors is None else made.palette
            report["comparison"] = compare_with_plan(graph, made, palette, coding)
        if plot is not None:
            plot_forecast(graph, plot, made, coding=coding, force=force)
        if target is not None:
            dump(made, target, force=force)
    console.print_report(report, plan_report.format_plan, is_data=True)
