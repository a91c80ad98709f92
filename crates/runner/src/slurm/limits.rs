//! A cluster's limits, from what `scontrol` and `sinfo` print.

/// One more than the highest index of an array, unless the cluster says otherwise.
const DEFAULT_ARRAY_SIZE: usize = 1001;

/// The number after `NAME=` or `NAME = `; `None` for `UNLIMITED`.
fn number(text: &str, name: &str) -> Option<u64> {
    let (_, rest) = text.split_once(name)?;
    rest.trim_start_matches([' ', '=']).split([',', ' ', '\n']).next()?.parse().ok()
}

/// Reads a limit that zero lifts.
fn setting(text: &str, name: &str) -> Option<u64> {
    number(text, name).filter(|&value| value > 0)
}

/// The most tasks in an array. `MaxArraySize=0` switches arrays off.
pub(super) fn array_size(configuration: &str) -> usize {
    let size =
        number(configuration, "MaxArraySize").map_or(DEFAULT_ARRAY_SIZE, |size| size as usize);
    // sbatch waits for minutes on an array that the controller has no room for.
    let room = setting(configuration, "MaxJobCount").map(|count| count.div_ceil(2));
    [setting(configuration, "max_array_tasks"), room]
        .into_iter()
        .flatten()
        .fold(size, |size, cap| size.min(cap as usize))
}

/// What Slurm prints of its memory.
pub(super) struct MemoryListing<'a> {
    /// `sinfo`'s lines of memory, partition and node.
    pub nodes: &'a str,
    /// `scontrol`'s line for each node and each partition, and its configuration.
    pub node_details: &'a str,
    pub partitions: &'a str,
    pub configuration: &'a str,
}

impl MemoryListing<'_> {
    /// The most mebibytes that a job can get: in the default partition, whose name ends in `*`,
    /// unless partitions were chosen.
    pub fn largest_allocation(&self, is_chosen: bool) -> Option<u64> {
        let has_default = !is_chosen && self.nodes.contains('*');
        let by_name =
            |listing: &'_ str, key: &str, name: &str| -> std::collections::HashMap<String, u64> {
                let entry = |line: &str| {
                    Some((line.strip_prefix(key)?.split(' ').next()?.into(), setting(line, name)?))
                };
                listing.lines().filter_map(entry).collect()
            };
        let reserved = by_name(self.node_details, "NodeName=", "MemSpecLimit");
        let caps = by_name(self.partitions, "PartitionName=", "MaxMemPerNode");
        let common_cap = setting(self.configuration, "MaxMemPerNode");
        let allocation = |line: &str| {
            let mut words = line.split_whitespace();
            let memory: u64 = words.next()?.parse().ok()?;
            let partition = words.next().filter(|name| !has_default || name.ends_with('*'))?;
            let kept = words.next().and_then(|node| reserved.get(node)).unwrap_or(&0);
            let cap = caps.get(partition.trim_end_matches('*')).copied().or(common_cap);
            Some(memory.saturating_sub(*kept).min(cap.unwrap_or(u64::MAX)))
        };
        self.nodes.lines().filter_map(allocation).max()
    }
}

/// Whether `sbatch` refused because the queue has no room for so many more tasks. Each task of an
/// array counts against `MaxSubmitJobs` and `MaxJobCount`.
///
/// Every refusal by a policy speaks of a "job submit limit", so only the limit's own name tells.
pub(super) fn is_queue_full(refusal: &str) -> bool {
    ["SubmitJob", "temporarily un"].iter().any(|words| refusal.contains(words))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_obey_every_cap() {
        assert_eq!(array_size(""), 1001);
        let size = "MaxArraySize            = 5000\n";
        assert_eq!(array_size(size), 5000);
        assert_eq!(
            array_size(&format!("{size}SchedulerParameters = max_array_tasks=70,defer\n")),
            70
        );
        assert_eq!(array_size(&format!("{size}MaxJobCount = 600\n")), 300);
        assert_eq!(array_size("MaxArraySize            = 0\nMaxJobCount = 600\n"), 0);
    }

    #[test]
    fn only_a_cap_on_the_number_of_jobs_is_a_full_queue() {
        let is_full = |limit: &str| {
            is_queue_full(&format!(
                "{limit}; Batch job submission failed: Job violates accounting/QOS policy \
                 (job submit limit, user's size and/or time limits)"
            ))
        };
        let counts = [
            "QOSMaxSubmitJobPerUserLimit",
            "QOSGrpSubmitJobsLimit",
            "AssocMaxSubmitJobLimit",
            "AssocGrpSubmitJobsLimit",
            "MaxSubmitJobsPerAccount",
        ];
        let sizes =
            ["QOSMaxMemoryPerJob", "QOSMaxWallDurationPerJobLimit", "QOSMinCpuNotSatisfied"];
        assert!(counts.into_iter().all(is_full) && !sizes.into_iter().any(is_full));
    }

    #[test]
    fn the_largest_allocation_is_one_that_a_job_can_get() {
        let plain = MemoryListing {
            nodes: "64000 normal* a\n128000 normal* b\n2000000 fat c\n",
            node_details: "",
            partitions: "PartitionName=normal MaxMemPerNode=UNLIMITED",
            configuration: "MaxMemPerNode           = UNLIMITED\n",
        };
        let both = |listing: MemoryListing| {
            [false, true].map(|is_chosen| listing.largest_allocation(is_chosen).unwrap())
        };
        let node_details = "NodeName=b RealMemory=128000 MemSpecLimit=8000 State=IDLE";
        assert_eq!(both(MemoryListing { node_details, ..plain }), [120_000, 2_000_000]);
        // A partition's cap replaces the cluster's.
        let partitions = "PartitionName=fat MaxMemPerNode=900000";
        let configuration = "MaxMemPerNode           = 50000\n";
        assert_eq!(both(MemoryListing { partitions, configuration, ..plain }), [50_000, 900_000]);
        assert_eq!(both(plain), [128_000, 2_000_000]);
    }
}
