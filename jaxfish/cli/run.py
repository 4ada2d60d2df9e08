from jaxfish.cli import common


def run(
    study: common.StudyFile,
    out: common.Out = None,
    settings: common.Settings = None,
    seed: common.Seed = None,
    replicates: common.Replicates = None,
    overwrite: common.Overwrite = False,
) -> None:
    """Run every scenario and replicate of a study."""
    from jaxfish.workflows.run import run

    loaded = common.load(study, settings, seed, replicates)
    common.deliver(lambda: run(loaded), common.results_folder(out, study, overwrite), overwrite)
