package dev.berth.blackbox.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The file API as its manual uses it: from curl, with tar at the other end of a pipe. */
@Tag("external")
class CurlTest {
  private static Running server;
  private static Program berth;

  @BeforeAll
  static void start(@TempDir Path home) {
    berth =
        Program.berth(home)
            .withVariables(Map.of("BERTH_ACCESS_KEY", "root", "BERTH_SECRET_KEY", "root/secret+"));
    server = berth.start("serve", "--listen", "127.0.0.1:0");
    berth =
        berth.withVariable("fs", server.awaitOutput("--endpoint-url (\\S+) ").group(1) + "/_fs");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource({"basic,--basic", "signed,--aws-sigv4 aws:amz:us-east-1:s3"})
  void aFileAndATreeGoThereAndBack(String name, String login) {
    String script =
        """
        set -e; mkdir $name; cd $name; at=$fs/$name
        ask() { curl -sS --fail-with-body -u root:root/secret+ $login "$@"; }
        send() { ask -H x-amz-content-sha256:UNSIGNED-PAYLOAD "$@" >&2; }
        printf 'hello' >notes
        send -T notes "$at/caf%C3%A9%20notes?parents&mode=600"
        ask -X POST "$at/caf%C3%A9%20notes?op=rename&to=/$name/a%2Bb"
        send --data-binary ' world' "$at/a+b?op=append"
        printf W | send -T - "$at/a+b?op=write&offset=6"
        ask -X POST "$at/a+b?size=9&op=truncate" >&2
        ask -r 4- "$at/a+b"; echo

        mkdir -p tree/sub again; head -c 3000000 /dev/urandom >tree/sub/big
        truncate -s 1G tree/holes; ln tree/sub/big tree/hard; ln -s sub tree/soft; mkfifo tree/pipe
        touch tree/$'caf\\xe9'; setfacl -m u:7:r tree/hard; chmod 750 tree/sub
        tar -cSz --format=pax --acls -C tree . | send -T - "$at/tree?op=tar"
        ask "$at/tree/hard?op=acl"
        ask "$at/tree?op=tar" | tee tree.tar | tar -xp --acls -C again
        tar -df tree.tar -C tree
        show() (cd $1; find . -printf '%p %y %m %n %T@ %l\\n' | sort; getfacl -n hard)
        diff <(show tree) <(show again)

        ask -X DELETE "$at?recursive"
        ask "$at?op=list" || echo "exit $?"
        """;
    Result result = berth.withVariables(Map.of("name", name, "login", login)).inShell(script).ok();
    assertThat(result.lines())
        .satisfiesExactly(
            range -> assertThat(range).isEqualTo("o Wor"),
            acl -> assertThat(acl).contains("\"user:7:r--\""),
            problem -> assertThat(problem).contains("\"errno\":\"ENOENT\""),
            exit -> assertThat(exit).isEqualTo("exit 22"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--basic", "--aws-sigv4 aws:amz:us-east-1:s3"})
  void aWrongSecretIsRefused(String login) {
    Result result = berth.inShell("curl -sS -u root:guess " + login + " \"$fs?op=list\"").ok();
    assertThat(result.json().get("status").asInt()).isEqualTo(401);
  }
}
