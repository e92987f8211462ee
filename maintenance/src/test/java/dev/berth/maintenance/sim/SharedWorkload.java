package dev.berth.maintenance.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.ContentWriter;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile;
import dev.berth.maintenance.sim.History.Effect;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Nodes in any write mode put records into one file, side by side and over each other, until one
 * laminates it. Each record is a register, whose write ends with the sync.
 */
final class SharedWorkload {
  private static final int RECORDS = 12;
  private static final int RECORD_BYTES = 4;
  private static final String BLANK = "....";

  private final Random random;

  private final Outcomes outcomes;
  private final FileId file;
  private final List<History<String>> records =
      Stream.generate(History<String>::new).limit(RECORDS).toList();
  private Optional<String> laminated = Optional.empty();
  private int values;

  SharedWorkload(Random random, Outcomes outcomes, FileSystem fs, FileId directory) {
    this.random = random;

    this.outcomes = outcomes;
    try (ContentWriter writer = fs.newContent(ContentWriter.Urgency.BULK)) {
      writer.write(BLANK.repeat(RECORDS).getBytes(UTF_8));
      file =
          fs.create(
                  directory,
                  Name.of("shared"),
                  new NewFile.Regular(writer.content()),
                  Attributes.NONE,
                  Expect.ABSENT)
              .id();
    }
  }

  void step(FileSystem fs, Workload.Caller caller) {
    int dice = random.nextInt(40);
    if (dice == 0) {
      laminate(fs);
    } else if (dice < 28) {
      write(fs, caller);
    } else {
      read(fs, caller);
    }
  }

  void check(FileSystem fs) {
    String text = Workload.text(fs, fs.stat(file));
    laminated.ifPresent(then -> assertThat(text).as("a laminated file").isEqualTo(then));
    for (int i = 0; i < RECORDS; i++) {
      beginRead(i, "final record").returned(recordIn(text, i));
      records.get(i).check(BLANK);
    }
  }

  private void write(FileSystem fs, Workload.Caller caller) {
    String value = String.format(Locale.ROOT, "%04d", ++values);
    int stride = random.nextInt(2, RECORDS);
    List<History<String>.Call> calls = new ArrayList<>();
    Optional<String> result;
    try {
      result =
          outcomes.attempt(
              () -> {
                OpenFile open = caller.handle(fs, file);
                for (int i = random.nextInt(stride); i < RECORDS; i += stride) {
                  calls.add(
                      records
                          .get(i)
                          .begin(
                              caller.name() + " write " + value,
                              old -> new Effect<>(value, Namespace.OK)));
                  open.write((long) i * RECORD_BYTES, value.getBytes(UTF_8), 0, RECORD_BYTES);
                }
                open.sync();
                return Namespace.OK;
              });
    } catch (BerthException e) {
      assertThat(e).hasMessageContaining("laminated");
      return;
    }
    calls.forEach(call -> outcomes.record(call, result, true));
  }

  private void read(FileSystem fs, Workload.Caller caller) {
    int index = random.nextInt(RECORDS);
    History<String>.Call call = beginRead(index, caller.name() + " read");
    Optional<String> seen =
        outcomes.durably(fs, () -> recordIn(Workload.text(fs, fs.stat(file)), index));
    outcomes.record(call, seen.filter(text -> !text.equals(Errno.ESTALE.name())), false);
  }

  private void laminate(FileSystem fs) {
    Optional<String> text = outcomes.durably(fs, () -> Workload.text(fs, fs.laminate(file)));
    laminated = laminated.or(() -> text.filter(found -> found.length() == RECORDS * RECORD_BYTES));
  }

  private History<String>.Call beginRead(int index, String description) {
    return records.get(index).begin(description, value -> new Effect<>(value, value));
  }

  private static String recordIn(String text, int index) {
    return text.substring(index * RECORD_BYTES, (index + 1) * RECORD_BYTES);
  }
}
