//! The task that runs on a compute node. It reads nothing but the output folder.

use std::error::Error;
use std::path::Path;

use natconv_flow::solve::Request;

use super::order::{Order, Receipt, order_named, receipt_key};
use crate::attempt::attempt;
use crate::cache::{Cache, Stored};
use crate::execute::RunError;
use crate::jobs::distinct_jobs;
use crate::solve::{Attempt, restore};
use crate::{Event, Observer};
use natconv_studies::Bundle;
use natconv_studies::Study;

const GONE: &str = "the task's order is gone from the cache, or damaged";

/// Computes this task's run, of the array called `name`. A run that fails is no error here.
pub fn run_task(output: &Path, name: &str, observer: Observer) -> Result<(), Box<dyn Error>> {
    // Where arrays are switched off, a job has no index and its order has one run.
    let index =
        std::env::var("SLURM_ARRAY_TASK_ID").map_or(Ok(0), |index| index.parse::<usize>())?;
    let (cache, order_key) = (Cache::shared(output), order_named(name).ok_or(GONE)?);
    let order: Order = cache.read(order_key, Stored::Order).ok_or(GONE)?;
    let assignment = order.assignments.get(index).ok_or(GONE)?;

    let unpack = |&key: &u128| -> Result<Study, Box<dyn Error>> {
        Ok(cache.read::<Bundle>(key, Stored::Bundle).ok_or(GONE)?.unpack()?)
    };
    let studies = assignment.bundles.iter().map(unpack).collect::<Result<Vec<_>, _>>()?;
    let mut jobs = distinct_jobs(&studies);
    let own = jobs.iter().position(|job| job.task.key == assignment.key);
    let own = own.ok_or("the study gives other runs here than where it was submitted")?;
    jobs[own].exports = assignment.exports.iter().collect();
    jobs[own].is_fresh = order.is_fresh;
    let job = &jobs[own];

    let reference = job.reference.map(|reference| restore(&jobs[reference], &cache)).transpose();
    let receipt: Receipt = match reference {
        Err(run_error) => Err(run_error),
        Ok(reference) => {
            observer(Event::Started { job: own, label: &job.label });
            let request = Request {
                progress: &|progress| observer(Event::Advanced { job: own, progress }),
                reference: reference.as_ref(),
                memory: order.budget,
                reserve: &|bytes| bytes <= assignment.granted,
                ..job.task.request()
            };
            let Attempt { result, stored } =
                attempt(job, request, &|| order.threads, &cache, observer);
            stored?;
            result.map(|(finished, _)| finished)
        }
    };
    if let Err(RunError::Outgrown(bytes)) = &receipt {
        cache.write(job.task.key, Stored::Need, bytes)?;
    }
    Ok(cache.write(receipt_key(order_key, index), Stored::Receipt, &receipt)?)
}
