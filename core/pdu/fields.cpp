#include "core/pdu/fields.h"

#include "core/base/overloaded.h"

namespace mbconform {
namespace {

class FieldList {
 public:
  explicit FieldList(Function function) : function_{function} { add("function", code_of(function)); }

  // Adds to the field called `name`, making it if need be.
  FieldList& add(std::string_view name, int number) {
    named(name).numbers.push_back(number);
    return *this;
  }
  FieldList& add_bytes(std::string_view name, Bytes data) {
    named(name).numbers.assign(data.begin(), data.end());
    return *this;
  }
  FieldList& add_words(std::string_view name, Bytes data) {
    Field& field = named(name);
    for (std::size_t index = 0; index < data.size() / 2; ++index) field.numbers.push_back(word_at(data, index));
    return *this;
  }
  FieldList& add_items(Bytes data, std::size_t bit_count) {
    if (!holds_bits(facts_of(function_).table.value_or(Table::kHolding))) return add_words("registers", data);
    Field& field = named("bits");
    for (std::size_t index = 0; index < std::min(bit_count, 8 * data.size()); ++index) {
      field.numbers.push_back(static_cast<int>(bit_at(data, index)));
    }
    return *this;
  }
  FieldList& add_extent(const std::string& prefix, Extent extent) {
    return add(prefix + "start", extent.start.value).add(prefix + "quantity", extent.quantity);
  }

  void add_body(const RequestBody& request) {
    std::visit(
        Overloaded{
            [&](const Opaque& body) {
              if (!body.data.empty()) add_bytes("bytes", body.data);
            },
            [&](const Extent& body) { add_extent("", body); },
            [&](const WriteSingle& body) { add("address", body.address.value).add("value", body.value); },
            [&](const WriteMultiple& body) { add_extent("", body.extent).add_items(body.data, body.extent.quantity); },
            [&](const SubFunctionCall& body) { add("sub_function", body.code).add_words("data", body.data); },
            [&](const FileAccess& body) { add_file_groups(body.groups); },
            [&](const MaskWrite& body) {
              add("address", body.address.value).add("and_mask", body.and_mask).add("or_mask", body.or_mask);
            },
            [&](const ReadWrite& body) {
              add_extent("read_", body.read).add_extent("write_", body.write.extent);
              add_words("registers", body.write.data);
            },
            [&](const ReadFifo& body) { add("address", body.pointer.value); },
            [&](const ReadIdentification& body) {
              add("mei_type", body.mei_type).add("code", body.code).add("object", body.object);
            },
        },
        request);
  }

  void add_counted(Bytes data, std::size_t bit_count) {
    if (function_ == Function::kReportId) {
      add_bytes("bytes", data);
    } else if (function_ == Function::kReadFile) {
      for (Cursor groups{data}; !groups.at_end();) {
        const Bytes records = next_file_records(groups).data;
        add("lengths", static_cast<int>(records.size() / 2)).add_words("registers", records);
      }
    } else {
      add_items(data, bit_count);
    }
  }

  void add_identification(const Identification& body) {
    add("mei_type", body.mei_type).add("code", body.code).add("conformity", body.conformity);
    add("more_follows", body.more_follows).add("next_object", body.next_object);
    for (Cursor objects{body.objects}; !objects.at_end();) {
      const IdObject object = next_id_object(objects);
      add("objects", object.id).named("texts").texts.emplace_back(object.value.begin(), object.value.end());
    }
  }

  Fields take() { return std::move(fields_); }

 private:
  Field& named(std::string_view name) {
    for (Field& field : fields_) {
      if (field.name == name) return field;
    }
    return fields_.emplace_back(Field{.name = std::string{name}});
  }

  void add_file_groups(Bytes data) {
    for (Cursor groups{data}; !groups.at_end();) {
      const FileGroup group = next_file_group(groups, function_);
      add("files", group.file).add("records", group.record).add("lengths", group.length);
      if (function_ == Function::kWriteFile) add_words("registers", group.data);
    }
  }

  Function function_;
  Fields fields_;
};

}  // namespace

Fields fields_of(const Request& request) {
  FieldList list{request.function};
  list.add_body(request.body);
  return list.take();
}

Fields fields_of(const Reply& reply, std::optional<std::size_t> bit_count) {
  FieldList list{reply.function};
  std::visit(
      Overloaded{
          [&](const Refusal& body) { list.add("exception", static_cast<int>(body.code)); },
          [&](const CountedData& body) { list.add_counted(body.data, bit_count.value_or(kAddressSpace)); },
          [&](const ExceptionStatus& body) { list.add("status", body.bits); },
          [&](const EventCounter& body) { list.add("status", body.status).add("event_count", body.event_count); },
          [&](const EventLog& body) {
            list.add("status", body.counter.status).add("event_count", body.counter.event_count);
            list.add("message_count", body.message_count).add_bytes("events", body.events);
          },
          [&](const FifoContents& body) { list.add_words("registers", body.data); },
          [&](const Identification& body) { list.add_identification(body); },
          [&](const Echo& echo) { list.add_body(echo.body); },
      },
      reply.body);
  return list.take();
}

}  // namespace mbconform
