//! The outline of one file: its tokens, its rules with their fields, and its blocks with their members.

use super::analysis::SpecModel;
use super::members::{TypeMember, TypeMemberKind};
use gen_lsp_types::{DocumentSymbol, SymbolKind};
use plcc_generator::files::{FileId, Place};
use plcc_generator::semantics;
use plcc_generator::spec::{BlockDef, RuleDef};

impl SpecModel<'_> {
    pub fn outline(&self, file: FileId) -> Vec<DocumentSymbol> {
        let tokens = self.language.spec.layers.iter().flat_map(|layer| &layer.tokens);
        let tokens = tokens.filter(|it| it.name.place.file == file).map(|token| DocumentSymbol {
            detail: token.pattern.as_ref().map(|pattern| pattern.text.clone()),
            ..self.entry(&token.name.text, SymbolKind::Constant, token.written.line, token.name.place)
        });
        let rules = self.rules().filter(|it| it.written.line.file == file).map(|rule| self.rule_entry(rule));
        let blocks = self.blocks().filter(|it| it.code.file == file).map(|block| self.block_entry(block));
        // An editor refuses the whole outline if one name is empty.
        tokens.chain(rules).chain(blocks).filter(|entry| !entry.name.trim().is_empty()).collect()
    }

    fn entry(&self, name: &str, kind: SymbolKind, whole: Place, name_place: Place) -> DocumentSymbol {
        let (range, selection) = (self.analysis.range(whole), self.analysis.range(name_place));
        DocumentSymbol::new(name.to_owned(), None, kind, None, None, range, selection, None)
    }

    fn member_entry(&self, member: TypeMember, whole: Option<Place>) -> Option<DocumentSymbol> {
        let kind = match member.kind {
            TypeMemberKind::Field => SymbolKind::Field,
            TypeMemberKind::Method => SymbolKind::Method,
            TypeMemberKind::Function => SymbolKind::Function,
            TypeMemberKind::Constant => SymbolKind::Constant,
            TypeMemberKind::Variant | TypeMemberKind::Alternative => SymbolKind::EnumMember,
        };
        let entry = self.entry(&member.name, kind, whole.or(member.place)?, member.place?);
        Some(DocumentSymbol { detail: Some(member.signature), ..entry })
    }

    fn rule_entry(&self, rule: &RuleDef) -> DocumentSymbol {
        let (left, line) = (&rule.left.whole, rule.written.line);
        let members = self.members(self.names.type_name(&rule.class())).into_iter();
        let fields =
            members.filter(|member| member.is_field() && member.place.is_some_and(|it| line.contains(it)));
        DocumentSymbol {
            children: Some(fields.filter_map(|field| self.member_entry(field, None)).collect()),
            ..self.entry(&left.text, SymbolKind::Struct, line, left.place)
        }
    }

    fn block_entry(&self, block: &BlockDef) -> DocumentSymbol {
        let class = self.language.semantics.classes.get(&block.name.text);
        let members = class.iter().flat_map(|class| &class.members).filter(|it| block.code.contains(it.text));
        let children = members.filter_map(|member| match self.written_member(member) {
            Some(written) => self.member_entry(written, Some(member.text)),
            None => self.item_entry(member),
        });
        let name = block.name.place;
        DocumentSymbol {
            detail: block.hook.as_ref().map(|hook| format!(":{}", hook.text)),
            children: Some(children.collect()),
            ..self.entry(&block.name.text, SymbolKind::Class, name.through(block.code), name)
        }
    }

    fn item_entry(&self, member: &semantics::Member) -> Option<DocumentSymbol> {
        let item = member.item()?;
        let name = item.name.as_ref()?;
        let kind = if item.is_type { SymbolKind::Struct } else { SymbolKind::Object };
        let inner = if item.is_type { self.declared_members(member) } else { Vec::new() };
        Some(DocumentSymbol {
            children: Some(inner.into_iter().filter_map(|it| self.member_entry(it, None)).collect()),
            ..self.entry(&name.text, kind, member.text, name.place)
        })
    }
}
