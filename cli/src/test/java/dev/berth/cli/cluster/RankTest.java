package dev.berth.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.cli.UsageException;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RankTest {
  @ParameterizedTest
  @CsvSource({
    "2/5, SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=9",
    "auto, SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=5 SLURM_NTASKS=40",
    "auto, OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=5 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2",
    "auto, PMI_RANK=2 PMI_SIZE=5 SLURM_PROCID=0",
    "auto, MV2_COMM_WORLD_RANK=2 MV2_COMM_WORLD_SIZE=5",
    "auto, PMIX_RANK=2 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=5",
    "auto, PMIX_RANK=2 JSM_NAMESPACE_RANK=2 JSM_NAMESPACE_SIZE=5",
    "auto, FLUX_TASK_RANK=2 FLUX_JOB_SIZE=5",
    "auto/5, PALS_RANKID=2",
    "auto/5, PMIX_RANK=2 SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3",
    "auto/5, PMI_RANK=2 PMI_SIZE=5",
  })
  void findsTheRank(String flag, String environment) {
    assertThat(parse(flag, environment)).isEqualTo(new Rank(2, 5));
  }

  @ParameterizedTest
  @CsvSource({
    "auto, HOME=/, no rank",
    "auto, SLURM_PROCID=0 SLURM_NTASKS=4, start it with srun",
    "auto/4, SLURM_PROCID=0 SLURM_NTASKS=4, start it with srun",
    "auto, PALS_RANKID=2, auto/N",
    "auto, PMIX_RANK=2 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=5, auto/N",
    "auto/4, PMI_RANK=2 PMI_SIZE=5, disagrees with PMI_SIZE",
    "auto, PMI_RANK=x PMI_SIZE=5, PMI_RANK is 'x'",
    "3, HOME=/, takes I/N",
    "-1/4, HOME=/, takes I/N",
    "1/99999999999, HOME=/, takes I/N",
  })
  void refusesToGuess(String flag, String environment, String advice) {
    assertThatThrownBy(() -> parse(flag, environment))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(advice);
  }

  private static Rank parse(String flag, String environment) {
    return Rank.parse(
        flag,
        name ->
            Stream.of(environment.split(" "))
                .filter(pair -> pair.startsWith(name + "="))
                .map(pair -> pair.substring(name.length() + 1))
                .findAny());
  }
}
