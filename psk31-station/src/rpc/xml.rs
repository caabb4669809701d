//! XML-RPC's calls and answers, in the dialect of fldigi's clients. There a string is any bytes, CR and invalid UTF-8 too.

use base64::prelude::{BASE64_STANDARD, Engine};
use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;

/// `system.multicall` needs 13 levels, and 9 elements for each call.
const DEEPEST: usize = 32;
const MOST_ELEMENTS: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Int(i32),
    Bool(bool),
    Double(f64),
    String(Vec<u8>),
    Base64(Vec<u8>),
    Array(Vec<Value>),
    Struct(Vec<(Vec<u8>, Value)>),
    /// As a result, it is an empty string.
    Nothing,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub(crate) method: String,
    pub(crate) arguments: Vec<Value>,
}

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault(pub(crate) String);

impl Fault {
    pub(crate) fn to_value(&self) -> Value {
        let reason = Value::String(self.0.clone().into());
        Value::Struct(vec![(b"faultCode".into(), Value::Int(-1)), (b"faultString".into(), reason)])
    }
}

fn malformed(why: impl std::fmt::Display) -> Fault {
    Fault(format!("this is no XML-RPC call: {}", why.to_string().escape_default()))
}

#[derive(Debug, Default)]
struct Element {
    name: String,
    text: Vec<u8>,
    children: Vec<Element>,
}

impl Element {
    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    fn child<'a>(&'a self, name: &'a str) -> Result<&'a Self, Fault> {
        self.all(name).next().ok_or_else(|| malformed(format_args!("<{name}> is missing")))
    }

    fn number<T: std::str::FromStr>(&self) -> Result<T, Fault> {
        let number = std::str::from_utf8(&self.text).ok().and_then(|text| text.trim().parse().ok());
        number.ok_or_else(|| malformed(format_args!("<{}> has no number in its range", self.name)))
    }

    /// What a `<value>` holds.
    fn value(&self) -> Result<Value, Fault> {
        let Some(inner) = self.children.first() else { return Ok(Value::String(self.text.clone())) };
        let member = |own: &Self| Ok::<_, Fault>((own.child("name")?.text.clone(), own.child("value")?.value()?));
        Ok(match inner.name.as_str() {
            "string" => Value::String(inner.text.clone()),
            "i4" | "int" => Value::Int(inner.number()?),
            "boolean" => Value::Bool(inner.number::<u8>()? != 0),
            "double" => Value::Double(inner.number()?),
            "base64" => {
                let letters: Vec<u8> = inner.text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
                Value::Base64(BASE64_STANDARD.decode(letters).map_err(malformed)?)
            }
            "array" => Value::Array(inner.child("data")?.all("value").map(Self::value).collect::<Result<_, _>>()?),
            "struct" => Value::Struct(inner.all("member").map(member).collect::<Result<_, _>>()?),
            _ => Value::Nothing,
        })
    }
}

/// The document, as the children of a nameless element.
fn tree(body: &[u8]) -> Result<Element, Fault> {
    // The parser wants Unicode. So each byte goes in as the character of its number, and is turned back.
    let characters: String = body.iter().copied().map(char::from).collect();
    let bytes_of = |text: &str| text.chars().map(|character| character as u8).collect::<Vec<u8>>();
    let mut reader = Reader::from_str(&characters);
    reader.config_mut().expand_empty_elements = true;
    let (mut outer, mut current, mut count) = (Vec::new(), Element::default(), 0);
    loop {
        match reader.read_event().map_err(malformed)? {
            Event::Start(_) if outer.len() == DEEPEST || count == MOST_ELEMENTS => {
                return Err(Fault(format!("a call may have {MOST_ELEMENTS} elements, in {DEEPEST} levels")));
            }
            Event::Start(tag) => {
                let inner = Element { name: tag.name().as_ref().into(), ..Element::default() };
                outer.push(std::mem::replace(&mut current, inner));
                count += 1;
            }
            Event::End(_) => {
                let inner = std::mem::replace(&mut current, outer.pop().unwrap_or_default());
                current.children.push(inner);
            }
            Event::Text(text) => current.text.extend(bytes_of(&text)),
            Event::CData(text) => current.text.extend(bytes_of(&text)),
            Event::GeneralRef(entity) => {
                let numbered = entity.resolve_char_ref().map_err(malformed)?.map(String::from);
                let text = numbered.or_else(|| resolve_xml_entity(&entity).map(String::from));
                current.text.extend(text.ok_or_else(|| malformed("it has an unknown entity"))?.bytes());
            }
            Event::Eof if outer.is_empty() => return Ok(current),
            Event::Eof => return Err(malformed("it is cut short")),
            _ => {}
        }
    }
}

pub(crate) fn read_call(body: &[u8]) -> Result<Call, Fault> {
    let document = tree(body)?;
    let call = document.child("methodCall")?;
    let values = call.all("params").flat_map(|params| params.all("param")).flat_map(|param| param.all("value"));
    Ok(Call {
        method: String::from_utf8_lossy(&call.child("methodName")?.text).trim().into(),
        arguments: values.map(Element::value).collect::<Result<_, _>>()?,
    })
}

fn write_text(text: &[u8], xml: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'<' => xml.extend(b"&lt;"),
            b'>' => xml.extend(b"&gt;"),
            b'&' => xml.extend(b"&amp;"),
            _ => xml.push(byte),
        }
    }
}

pub(crate) fn write_value(value: &Value, xml: &mut Vec<u8>) {
    xml.extend(b"<value>");
    match value {
        Value::Nothing => {}
        Value::String(text) => write_text(text, xml),
        Value::Int(number) => xml.extend(format!("<i4>{number}</i4>").bytes()),
        Value::Bool(is_true) => xml.extend(format!("<boolean>{}</boolean>", u8::from(*is_true)).bytes()),
        Value::Double(number) => xml.extend(format!("<double>{number}</double>").bytes()),
        Value::Base64(bytes) => xml.extend(format!("<base64>{}</base64>", BASE64_STANDARD.encode(bytes)).bytes()),
        Value::Array(values) => {
            xml.extend(b"<array><data>");
            values.iter().for_each(|value| write_value(value, xml));
            xml.extend(b"</data></array>");
        }
        Value::Struct(members) => {
            xml.extend(b"<struct>");
            for (name, value) in members {
                xml.extend(b"<member><name>");
                write_text(name, xml);
                xml.extend(b"</name>");
                write_value(value, xml);
                xml.extend(b"</member>");
            }
            xml.extend(b"</struct>");
        }
    }
    xml.extend(b"</value>");
}

pub(crate) fn write_answer(answer: Result<Value, Fault>) -> Vec<u8> {
    let (open, value, close) = match answer {
        Ok(value) => ("<params><param>", value, "</param></params>"),
        Err(fault) => ("<fault>", fault.to_value(), "</fault>"),
    };
    let mut xml = format!("<?xml version=\"1.0\"?>\r\n<methodResponse>{open}").into_bytes();
    write_value(&value, &mut xml);
    xml.extend(format!("{close}</methodResponse>\r\n").bytes());
    xml
}
