"""The study with 500 draws on a Slurm cluster, through dask-jobqueue (`pip install dask-jobqueue`).

This has not been run on a real Slurm cluster. The tests run `study` against a Dask scheduler and
workers on one machine. Change the queue, memory and time to suit your site.
"""

import alzcli


def study(address, location="study", draws=500):
    """Workers need the same version of alz, but no access to the work folder."""
    return alzcli.run(location, draws=draws, scheduler=address)


if __name__ == "__main__":
    from dask_jobqueue import SLURMCluster

    with SLURMCluster(
        queue="general",
        cores=1,
        processes=1,
        memory="2GB",
        walltime="01:00:00",
        job_script_prologue=["export OPENBLAS_NUM_THREADS=1"],
    ) as cluster:
        cluster.scale(jobs=20)
        cluster.wait_for_workers(1)  # alz itself waits only seconds for the first worker.
        for path in study(cluster.scheduler_address):
            print(path)
