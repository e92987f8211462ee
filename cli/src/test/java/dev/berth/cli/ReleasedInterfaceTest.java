package dev.berth.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.berth.gateway.fs.FileApi;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** A program written against a release works in every later one. See {@code docs/testing.md}. */
class ReleasedInterfaceTest {
  private static final String API_PACKAGE = "dev\\.berth(\\.client|\\.maintenance)?";

  /** A command's help has a line like this for each of its actions. */
  private static final Pattern ACTION = Pattern.compile("  ([a-z][a-z0-9-]*) .*");

  @Test
  void theJavaApi() throws IOException {
    NavigableSet<String> lines = new TreeSet<>();
    for (JavaClass type :
        new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("-tests.jar"))
            .withImportOption(
                location ->
                    location.matches(Pattern.compile(".*/dev/berth/(client/|maintenance/)?[^/]+")))
            .importPackages("dev.berth")) {
      if (isVisible(type.reflect())) {
        describe(type.reflect(), lines);
      }
    }
    assertThat(lines)
        .as("members that show an internal type")
        .noneMatch(line -> line.contains("dev.berth"));
    hold("java.txt", lines);
  }

  @Test
  void theCommands() throws IOException {
    NavigableSet<String> lines = new TreeSet<>();
    CommandSpec global = CommandSpec.forAnnotatedObject(new GlobalFlags());
    global.options().forEach(option -> describe("*", option, lines));
    for (String name : Commands.names()) {
      CommandSpec spec = Parser.specOf(name);
      lines.add(name);
      spec.options().stream()
          .filter(option -> !option.usageHelp() && global.findOption(option.longestName()) == null)
          .forEach(option -> describe(name, option, lines));
      Stream.of(spec.usageMessage().description())
          .map(ACTION::matcher)
          .filter(Matcher::matches)
          .forEach(action -> lines.add(name + " " + action.group(1)));
    }
    Stream.of(ExitCode.values()).forEach(code -> lines.add("(exit) " + code.number() + " " + code));
    hold("commands.txt", lines);
  }

  /** The gateway's tests hold this description to the routing tables, and S3 to its own list. */
  @Test
  void theRoutes() throws IOException {
    NavigableSet<String> lines = new TreeSet<>();
    JsonNode api = new ObjectMapper().readTree(FileApi.description());
    for (Map.Entry<String, JsonNode> path : api.get("paths").properties()) {
      for (Map.Entry<String, JsonNode> method : path.getValue().properties()) {
        if (method.getValue().isObject()) {
          describe(path.getKey() + " " + method.getKey(), method.getValue(), api, lines);
        }
      }
    }
    hold("routes.txt", lines);
  }

  private static void hold(String name, NavigableSet<String> lines) throws IOException {
    Path candidate = Files.createDirectories(Path.of("target/released")).resolve(name);
    Files.write(candidate, lines);
    List<String> released = Files.readAllLines(Path.of("../released", name));
    assertThat(released).as("what was released must stay").isSubsetOf(lines);
    assertThat(lines).as("to promise what is new, copy cli/%s", candidate).isSubsetOf(released);
  }

  private static boolean isVisible(Class<?> type) {
    return Modifier.isPublic(type.getModifiers())
        && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
  }

  private static void describe(Class<?> type, Set<String> lines) {
    List<String> members = new ArrayList<>(List.of(type.toGenericString()));
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .filter(parent -> parent != Object.class)
        .forEach(parent -> members.add("is " + parent.getTypeName()));
    Stream.of(type.getFields())
        .filter(it -> it.getDeclaringClass() == type)
        .map(Field::toGenericString)
        .forEach(members::add);
    Stream.of(type.getConstructors()).map(Constructor::toGenericString).forEach(members::add);
    Stream.of(type.getMethods())
        .filter(it -> it.getDeclaringClass() == type && !it.isSynthetic())
        .filter(it -> !it.getName().matches("equals|hashCode|toString"))
        .map(Method::toGenericString)
        .forEach(members::add);
    for (String member : members) {
      // Later JDKs print "sealed" too, and only internal packages keep their names.
      lines.add(
          (type.getName() + ": " + member.replace(type.getName() + ".", ""))
              .replaceAll("\\b(public|(non-)?sealed) ", "")
              .replaceAll("\\b(" + API_PACKAGE + "|java\\.lang|java\\.util)\\.(?=[A-Z])", ""));
    }
  }

  private static void describe(String command, OptionSpec option, Set<String> lines) {
    for (String flag : option.names()) {
      lines.add(command + " " + flag + (option.arity().min() > 0 ? " VALUE" : ""));
    }
  }

  private static void describe(String route, JsonNode operation, JsonNode api, Set<String> lines) {
    lines.add(route);
    for (JsonNode each : operation.path("x-operations")) {
      String name = each.has("op") ? route + " op=" + each.get("op").asText() : route;
      lines.add(name);
      each.path("takes").forEach(parameter -> lines.add(name + " " + parameter.asText()));
    }
    if (!operation.has("x-operations")) {
      for (JsonNode parameter : operation.path("parameters")) {
        JsonNode whole =
            parameter.has("$ref") ? api.at(parameter.get("$ref").asText().substring(1)) : parameter;
        lines.add(route + " " + whole.get("name").asText());
      }
    }
  }
}
