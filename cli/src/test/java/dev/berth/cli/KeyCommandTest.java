package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyCommandTest {
  @TempDir Path store;

  @Test
  void aSecretIsShownOnce() {
    Cli cli = new Cli(store);
    List<String> made =
        cli.ok("key", "create", "ann", "--email", "a@b.org", "--uid", "7", "--gids", "8,9").lines();
    String id = made.get(0).replaceFirst(".*=", "");
    String secret = made.get(1).replaceFirst(".*=", "");
    assertThat(secret).hasSize(40);
    assertThat(cli.ok("key", "list").lines()).containsExactly(id + "\tann\ta@b.org\t7:8,9\t-");
    assertThat(cli.ok("key", "list", "--json").out()).contains(id).doesNotContain(secret);
    assertThat(cli.run("key", "create", "bob", "--email", "A@b.org").err()).contains("another");
    assertThat(cli.ok("key", "root").out()).isEqualTo(cli.ok("key", "root").out());

    cli.ok("key", "revoke", id);
    assertThat(cli.ok("key", "list").out()).isEmpty();
    assertThat(cli.run("key", "revoke", id).err()).contains("no access key");
  }

  @Test
  void aGivenSecretIsNeverShown() {
    Cli cli = new Cli(store).input("open sesame\r\n".getBytes(StandardCharsets.UTF_16));
    assertThat(cli.ok("key", "create", "ann", "--access-key", "ANN").lines())
        .containsExactly("export AWS_ACCESS_KEY_ID=ANN");
    assertThat(cli.run("key", "create", "bob", "--access-key", "ANN").err()).contains("exists");
    assertThat(cli.run("key", "create", "root").err()).contains("reserved");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "key make",
        "key create",
        "key create a/b",
        "key create a --uid 1",
        "key create a --uid -1 --gids 1",
        "key create a --email nobody",
        "key create a --access-key NOSECRET",
        "key list --uid 1",
        "key list a"
      })
  void wrongUsageMakesNothing(String line) {
    assertThat(new Cli(store).run(line.split(" ", -1)).code()).isEqualTo(2);
    assertThat(store).isEmptyDirectory();
  }
}
