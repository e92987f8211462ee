package dev.berth.cli.cluster;

import dev.berth.cli.UsageException;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process's place among those that a launcher started together: {@code I/N}, from zero. */
public record Rank(int index, int count) {
  private static final Pattern FORM = Pattern.compile("(\\d{1,9})/(\\d{1,9})|auto(?:/(\\d{1,9}))?");

  /** The variables of one launcher. Some do not say how many processes there are. */
  private record Launcher(String rank, String size) {}

  /**
   * Slurm is last, since a launcher that runs inside a job passes on the rank of its own daemon.
   * SLURM_NTASKS is of no use: it is set in the batch script too, which runs once.
   */
  private static final List<Launcher> LAUNCHERS =
      List.of(
          new Launcher("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
          new Launcher("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
          new Launcher("PMI_RANK", "PMI_SIZE"),
          new Launcher("PALS_RANKID", ""),
          new Launcher("PMIX_RANK", ""),
          new Launcher("JSM_NAMESPACE_RANK", "JSM_NAMESPACE_SIZE"),
          new Launcher("FLUX_TASK_RANK", "FLUX_JOB_SIZE"),
          new Launcher("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"));

  /** Reads {@code I/N}, {@code auto} or {@code auto/N}. Fails with {@link UsageException}. */
  public static Rank parse(String text, Function<String, Optional<String>> variables) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new UsageException("--shard takes I/N, auto or auto/N, not '" + text + "'");
    }
    if (form.group(1) != null) {
      return new Rank(Integer.parseInt(form.group(1)), Integer.parseInt(form.group(2)));
    }
    return detect(
        Optional.ofNullable(form.group(3)).map(Integer::valueOf),
        name -> variables.apply(name).map(value -> number(name, value)));
  }

  private static Rank detect(Optional<Integer> given, Function<String, Optional<Integer>> numbers) {
    Launcher first =
        LAUNCHERS.stream()
            .filter(launcher -> numbers.apply(launcher.rank()).isPresent())
            .findFirst()
            .orElseThrow(
                () ->
                    new UsageException(
                        "--shard auto finds no rank in the environment; start it with srun or mpiexec, or give --shard I/N"));
    Optional<Integer> index = numbers.apply(first.rank());
    Optional<Integer> count =
        LAUNCHERS.stream()
            .filter(launcher -> numbers.apply(launcher.rank()).equals(index))
            .flatMap(launcher -> numbers.apply(launcher.size()).stream())
            .findFirst();
    if (count.isEmpty() && first.rank().equals("SLURM_PROCID")) {
      throw new UsageException(
          "--shard auto is in a Slurm job but not in a step; start it with srun");
    }
    if (numbers.apply(first.size()).isPresent() && given.isPresent() && !given.equals(count)) {
      throw new UsageException(
          "--shard auto/%d disagrees with %s; give --shard auto"
              .formatted(given.get(), first.size()));
    }
    return new Rank(
        index.orElseThrow(),
        given
            .or(() -> count)
            .orElseThrow(
                () ->
                    new UsageException(
                        first.rank()
                            + " gives a rank but not the number of ranks; give --shard auto/N")));
  }

  private static int number(String variable, String value) {
    if (!value.matches("\\d{1,9}")) {
      throw new UsageException(
          variable + " is '" + value + "', which is no number; give --shard I/N");
    }
    return Integer.parseInt(value);
  }
}
